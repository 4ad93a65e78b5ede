#include "stages/mesh/generators/cell_cutter.hpp"
#include "stages/mesh/generators/random.hpp"
#include "stages/mesh/generators/tuned_centroids.hpp"
#include "tests/stages/mesh/generators/mesh_checks.hpp"
#include "tests/support/run_stage.hpp"

#include <doctest/doctest.h>
#include <hwy/targets.h>

namespace polyvem::test {
namespace {

/// A cube, one far from the origin, a tiny and a huge box, a rod and two sheets.
const std::array<Box, 7> boxes_to_cut{{{},
                                       {{5e5, 4e6, 0.1}, {5e5 + 1, 4e6 + 2, 0.7}},
                                       {{-1e-9, 0, 2e-9}, {1e-9, 3e-9, 3e-9}},
                                       {{0, -1e20, 0}, {1e20, 1e20, 1e20}},
                                       {{0, 0, 0}, {1e4, 1, 1}},
                                       {{0, 0, 0}, {1, 1, 0.05}},
                                       {{0, 0, 0}, {1, 1, 1e-6}}}};

KeyedRandom numbers_for_seed(std::size_t seed) {
    return {7, KeyedRandom::Purpose::seed_position, {static_cast<std::uint32_t>(seed), 0, 0, 0}};
}

/// `share(seed)` is the position of a seed as a share of each edge.
VoronoiDiagram diagram_with(const Box& box, std::size_t count, const std::function<Vec3(std::size_t)>& share) {
    VoronoiDiagram diagram(box, count);
    Array<Vec3> seeds(count);
    for (std::size_t seed = 0; seed < count; ++seed) {
        for (int axis = 0; axis < 3; ++axis) {
            seeds[seed][axis] = share(seed)[axis] * diagram.extent()[axis];
        }
    }
    diagram.set_seeds(std::move(seeds));
    return diagram;
}

Vec3 random_share(std::size_t seed) {
    KeyedRandom numbers = numbers_for_seed(seed);
    return {numbers.uniform(), numbers.uniform(), numbers.uniform()};
}

Array<Vec3> reference_centroids(const VoronoiDiagram& diagram) {
    Array<Vec3> centroids(diagram.seeds().size());
    find_centroids(diagram, 0, centroids.size(), centroids);
    return centroids;
}

/// Checks the tuned centroids on every instruction set, each to its own edge of the box. Returns the most cells that
/// were left to Voro++.
std::size_t check_tuned_centroids(const VoronoiDiagram& diagram, std::vector<KnownNeighbours>& neighbours,
                                  const Array<Vec3>& expected) {
    const std::vector<KnownNeighbours> given = neighbours;
    std::size_t left_over = 0;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        INFO(std::string(hwy::TargetName(target)));
        hwy::SetSupportedTargetsForTest(target);
        neighbours = given;
        Array<Vec3> centroids(expected.size());
        left_over = std::max(left_over, find_centroids_tuned(diagram, 0, neighbours, centroids));
        int wrong = 0;
        for (std::size_t seed = 0; seed < expected.size(); ++seed) {
            for (int axis = 0; axis < 3; ++axis) {
                wrong +=
                    std::abs(centroids[seed][axis] - expected[seed][axis]) < 1e-11 * diagram.extent()[axis] ? 0 : 1;
            }
        }
        CHECK(wrong == 0);
    }
    hwy::SetSupportedTargetsForTest(0);
    return left_over;
}

TEST_CASE("the tuned cutter finds the centroids of Voro++, step after step") {
    for (const Box& box : boxes_to_cut) {
        for (const std::size_t count : {1, 2, 3, 9, 65, 257}) {
            VoronoiDiagram diagram = diagram_with(box, count, random_share);
            std::vector<KnownNeighbours> neighbours(count);
            for (int step = 0; step < 4; ++step) {
                INFO(count, " cells up to ", to_string(box.high), " at step ", step);
                Array<Vec3> expected = reference_centroids(diagram);
                CHECK(check_tuned_centroids(diagram, neighbours, expected) <= count / 100);
                diagram.set_seeds(std::move(expected));
            }
        }
    }
}

TEST_CASE("the tuned cutter starts from any seeds, and ends with the true neighbours") {
    constexpr std::uint32_t count = 100;
    const VoronoiDiagram diagram = diagram_with({}, count, random_share);
    std::vector<KnownNeighbours> neighbours(count);
    for (std::uint32_t seed = 0; seed < count; ++seed) {
        for (std::uint32_t item = 0; item < seed % 30; ++item) {
            neighbours[seed].add((seed + 7 * item) % count);
        }
    }
    REQUIRE(check_tuned_centroids(diagram, neighbours, reference_centroids(diagram)) == 0);

    const LooseCells cells = cut_cells(diagram, 0, count, 0).cells;
    REQUIRE(cells.size() == count);
    for (std::uint32_t seed = 0; seed < count; ++seed) {
        std::vector<std::uint32_t> across;
        for (std::size_t side = cells.ends[seed].sides; side < cells.ends[seed + 1].sides; ++side) {
            across.push_back(cells.sides[side].across);
        }
        std::erase_if(across, is_wall);
        const KnownNeighbours& known = neighbours[seed];
        CHECK(known.count == std::min(across.size(), known.seeds.size()));
        for (std::uint32_t item = 0; item < known.count; ++item) {
            CHECK(std::count(across.begin(), across.end(), known.seeds[item]) == 1);
        }
    }
}

TEST_CASE("the tuned cutter bears degenerate seeds") {
    const auto check_twice = [](const VoronoiDiagram& diagram, const Array<Vec3>& expected) {
        std::vector<KnownNeighbours> neighbours(expected.size());
        check_tuned_centroids(diagram, neighbours, expected);
        return check_tuned_centroids(diagram, neighbours, expected);
    };
    const auto on_lattice = [](std::size_t seed, std::size_t along) {
        const auto share = [&](std::size_t index) { return (static_cast<double>(index % along) + 0.5) / along; };
        return Vec3{share(seed), share(seed / along), share(seed / along / along)};
    };
    SUBCASE("on a lattice, where eight cells meet at a point and each seed is its centroid") {
        for (const std::size_t along : {4, 7}) {
            const VoronoiDiagram diagram =
                diagram_with({}, along * along * along, [&](std::size_t seed) { return on_lattice(seed, along); });
            check_twice(diagram, diagram.seeds());
        }
    }
    SUBCASE("within rounding of a lattice") {
        const VoronoiDiagram diagram =
            diagram_with({}, 343, [&](std::size_t seed) { return on_lattice(seed, 7) + 4e-16 * random_share(seed); });
        check_twice(diagram, diagram.seeds());
    }
    SUBCASE("in a wall, on a line, in a cluster and in pairs at one place") {
        const std::array<std::function<Vec3(std::size_t)>, 4> layouts{
            [](std::size_t seed) {
                return Vec3{random_share(seed).x, random_share(seed).y, 0};
            },
            [](std::size_t seed) {
                return random_share(seed).x * Vec3{1, 1, 1};
            },
            [](std::size_t seed) { return 0.01 * random_share(seed); },
            [](std::size_t seed) { return random_share(seed / 2); }};
        for (const auto& layout : layouts) {
            const VoronoiDiagram diagram = diagram_with({}, 60, layout);
            check_twice(diagram, reference_centroids(diagram));
        }
    }
    SUBCASE("round a cell with more faces than it has room for") {
        const VoronoiDiagram diagram = diagram_with({}, 100, [](std::size_t seed) {
            const Vec3 direction = numbers_for_seed(seed).in_unit_ball();
            return Vec3{0.5, 0.5, 0.5} + (seed == 0 ? 0 : 0.4 / norm(direction)) * direction;
        });
        CHECK(check_twice(diagram, reference_centroids(diagram)) >= 1);
    }
}

/// The largest distance between points of one number, as a share of the diagonal of the box and beyond the rounding
/// there. The sides must have the same points in the same order.
double distance_to_reference(Mesh (*generate)(const VoronoiOptions&, const Part&), VoronoiOptions options) {
    const Mesh mesh = generate(options, {});
    options.cutter = "reference";
    const Mesh reference = generate(options, {});
    REQUIRE(std::ranges::equal(mesh.side_to_points.values, reference.side_to_points.values));
    double largest = 0;
    for (const PointId point : mesh.points.ids()) {
        for (int axis = 0; axis < 3; ++axis) {
            const double distance = std::abs(mesh.points[point][axis] - reference.points[point][axis]);
            largest = std::max(largest, distance - 2 * options.box.rounding(axis));
        }
    }
    return largest / norm(options.box.extent());
}

TEST_CASE("the default cutter gives the mesh of the reference, numbered alike") {
    std::int64_t seed = 0;
    for (const Box& box : boxes_to_cut) {
        for (const auto& [cells, lloyd] : {std::pair{1, 10}, {8, 200}, {37, 110}, {100, 0}, {257, 1}, {513, 10}}) {
            ++seed;
            const VoronoiOptions options{{cells, seed, seed % 4 == 0 ? 0.1 : 0, box}, lloyd};
            INFO(options.cells, " cells with seed ", seed);
            CHECK(distance_to_reference(generate_voronoi, options) < 1e-9);
            CHECK(distance_to_reference(generate_prism, options) < 1e-9);
        }
    }
}

TEST_CASE("the option cutter takes effect") {
    const auto points_with = [](const std::string& cutter, double height) {
        World world;
        const Node box = Node::list({0, 1, 0, 1, 0, height});
        run_stage(world, "mesh", "voronoi", Node::map({{"cells", 100}, {"box", box}, {"cutter", cutter}}));
        const Array<double>& x = world.get<Mesh>().points.x;
        return std::vector<double>(x.begin(), x.end());
    };
    // The cutters round differently.
    CHECK(points_with("tuned", 1) != points_with("reference", 1));
    CHECK(points_with("tuned", 0.01) != points_with("reference", 0.01));
    CHECK(points_with("auto", 1) == points_with("tuned", 1));
    CHECK(points_with("auto", 0.01) == points_with("reference", 0.01));
}

TEST_CASE("Voronoi cells and prisms are those of release 0.1") {
    const auto check = [](const Mesh& mesh, std::uint64_t released_numbering, const Vec3& released_middle_point) {
        std::uint64_t numbering = 0;
        for (const PointId point : mesh.side_to_points.values) {
            numbering = 31 * numbering + point.index();
        }
        CHECK(numbering == released_numbering);
        CHECK(norm(mesh.points[PointId(mesh.points.size() / 2)] - released_middle_point) < 1e-9);
    };
    const VoronoiOptions options{{.cells = 500, .seed = 1, .perturb = 0.1, .box = {}}, 10};
    check(generate_voronoi(options), 7183350879765713670U, {0, 1, 0.363352055442});
    check(generate_prism(options), 5276834252600931914U, {0.555546978940, 0.929156467261, 0.248857698215});
}

} // namespace
} // namespace polyvem::test
