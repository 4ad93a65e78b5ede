#include "framework/support/log.hpp"
#include "stages/mesh/generators/random.hpp"
#include "stages/numerics/hilbert_curve.hpp"
#include "tests/stages/mesh/generators/mesh_checks.hpp"
#include "tests/support/run_stage.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

VoronoiOptions generator_options(std::int64_t cells, int lloyd, double perturb = 0, std::int64_t seed = 1) {
    return {{.cells = cells, .seed = seed, .perturb = perturb, .box = {}}, lloyd};
}

std::size_t cells_made_by(const std::string& generator, const Node& options) {
    World world;
    run_stage(world, "mesh", generator, options);
    return world.get<Mesh>().element_to_sides.size();
}

template <class T>
bool same_values(const Array<T>& a, const Array<T>& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
}

bool same_mesh(const Mesh& a, const Mesh& b) {
    return same_values(a.points.x, b.points.x) && same_values(a.points.y, b.points.y) &&
           same_values(a.points.z, b.points.z) && same_values(a.side_to_points.values, b.side_to_points.values);
}

TEST_CASE("generators make the stated number of cells") {
    CHECK(cells_made_by("voronoi", Node::map({{"cells", 37}})) == 37);
    CHECK(cells_made_by("hex", {}) == 1000);
    CHECK(cells_made_by("hex", Node::map({{"cells", 17}})) == 8);
    CHECK(cells_made_by("hex", Node::map({{"cells", 18}})) == 27);
    CHECK(cells_made_by("tet", Node::map({{"cells", 1}})) == 6);
    CHECK(cells_made_by("tet", Node::map({{"cells", 1000}})) == 6 * 5 * 5 * 5);
    CHECK(cells_made_by("prism", {}) == 1000);
    CHECK(cells_made_by("prism", Node::map({{"cells", 99}})) == 5 * 20);
}

TEST_CASE("generated meshes are conforming, in any box and when perturbed") {
    const LogRecorder quiet;
    const std::vector<Box> boxes{{},
                                 {{-1e-9, 0, 2e-9}, {1e-9, 3e-9, 3e-9}},
                                 {{0, -1e20, 0}, {1e20, 1e20, 1e20}},
                                 {{5e5, 4e6, 0.1}, {5e5 + 1, 4e6 + 2, 0.7}},
                                 {{0, 0, 0}, {1e4, 1, 1}},
                                 {{0, 0, 0}, {1, 1, 1e-4}}};
    std::int64_t seed = 0;
    for (const NamedGenerator& generator : all_generators()) {
        for (const Box& box : boxes) {
            for (const double perturb : {0.0, 0.5}) {
                ++seed;
                VoronoiOptions options = generator_options(50, seed % 3 == 0 ? 5 : 0, perturb, seed);
                options.box = box;
                INFO(generator.name, " with seed ", seed);
                const Mesh mesh = generator.generate(options, {});
                CHECK(flaw_of(mesh, box) == "");
                if (perturb == 0) {
                    CHECK(largest_warp(mesh) <= 16 * std::max({box.rounding(0), box.rounding(1), box.rounding(2)}));
                }
            }
        }
    }
}

TEST_CASE("Voronoi meshes stay conforming where Lloyd's method converges to a lattice") {
    for (const int cells : {1, 2, 3, 4, 8}) {
        for (int seed = 1; seed <= 4; ++seed) {
            INFO(cells, " cells with seed ", seed);
            CHECK(flaw_of(generate_voronoi(generator_options(cells, 200, 0, seed)), {}) == "");
            CHECK(flaw_of(generate_prism(generator_options(cells, 200, 0, seed)), {}) == "");
        }
    }
}

TEST_CASE("Lloyd's method cuts a long box into equal lengths") {
    VoronoiOptions options = generator_options(4, 200);
    options.box.high.x = 100;
    const Mesh mesh = generate_voronoi(options);
    CHECK(mesh.points.size() == 5 * 4);
    for (const double x : mesh.points.x) {
        CHECK(std::abs(std::remainder(x, 25)) < 1e-3);
    }
}

TEST_CASE("perturb moves vertices by up to its fraction of h") {
    constexpr double perturb = 0.05;
    for (const NamedGenerator& generator : all_generators()) {
        const Mesh still = generator.generate(generator_options(125, 3), {});
        const Mesh moved = generator.generate(generator_options(125, 3, perturb), {});
        const double reach = perturb / std::cbrt(still.element_to_sides.size());
        double longest = 0;
        for (const PointId point : still.points.ids()) {
            longest = std::max(longest, norm(moved.points[point] - still.points[point]));
        }
        INFO(generator.name);
        CHECK(longest <= reach);
        CHECK(longest > 0.8 * reach);
    }
}

TEST_CASE("a generated mesh depends on the seed and not on the threads") {
    for (const NamedGenerator& generator : all_generators()) {
        const VoronoiOptions options = generator_options(generator.name == "tet" ? 6000 : 700, 1, 0.1);
        Mesh serial;
        Mesh parallel;
        with_threads(1, [&] { serial = generator.generate(options, {}); });
        with_threads(5, [&] { parallel = generator.generate(options, {}); });
        INFO(generator.name);
        CHECK(same_mesh(serial, parallel));
        CHECK_FALSE(same_mesh(serial, generator.generate(generator_options(options.cells, 1, 0.1, 2), {})));
    }
}

TEST_CASE("the walls are labelled") {
    const Mesh mesh = generate_hex(generator_options(27, 0));
    const std::vector<std::string> names{"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    REQUIRE(mesh.boundary_labels.size() == names.size());
    for (int wall = 0; wall < wall_count; ++wall) {
        CHECK(mesh.boundary_labels[wall].name == names[wall]);
        CHECK(mesh.boundary_labels[wall].number == wall + 1);
        CHECK(mesh.boundary_labels[wall].members.size() == 9);
    }
    CHECK(mesh.conforming);
}

TEST_CASE("generators refuse options that cannot work") {
    const auto refuses = [](const std::string& key, const Node& value, const char* cause) {
        CHECK_THROWS_WITH_AS(cells_made_by("voronoi", Node::map({{key, value}})), doctest::Contains(cause), InputError);
    };
    refuses("cells", 0, "from 1 to");
    refuses("cells", 1'000'000'000'000, "from 1 to");
    refuses("perturb", 0.6, "from 0 to 0.5");
    refuses("box", Node::list({0, 1, 0, 1}), "six numbers");
    refuses("box", Node::list({0, 0, 0, 1, 1, 1}), "x1 = 0 must be above x0 = 0");
    refuses("box", Node::list({0, 1, 0, 1e200, 0, 1}), "along y");
    refuses("box", Node::list({0, 1, 0, 1, 0, 1e-9}), "times the shortest");
    refuses("box", Node::list({1e13, 1e13 + 1, 0, 1, 0, 1}), "lost in rounding");
}

TEST_CASE("the curve goes from each place of a lattice to one beside it") {
    const auto place = [](std::size_t item) {
        const auto coordinate = [&](int shift) { return static_cast<double>(item >> shift & 7) + 0.5; };
        return Vec3{coordinate(0), coordinate(3), coordinate(6)};
    };
    const Array<std::uint32_t> order = order_along_curve(512, {8, 8, 8}, place);
    for (std::size_t step = 1; step < order.size(); ++step) {
        CHECK(squared_norm(place(order[step]) - place(order[step - 1])) == 1);
    }
}

TEST_CASE("keyed random numbers are uniform and independent of their neighbours") {
    constexpr std::uint32_t count = 10'000;
    const auto centred = [](std::uint32_t item) {
        return KeyedRandom(1, KeyedRandom::Purpose::seed_position, {item, 0, 0, 0}).uniform() - 0.5;
    };
    Vec3 sums{};
    for (std::uint32_t item = 0; item < count; ++item) {
        sums += centred(item) * Vec3{1, centred(item), centred(item + 1)};
    }
    // Four standard deviations.
    CHECK(std::abs(sums.x / count) < 0.012);
    CHECK(std::abs(sums.y / count - 1.0 / 12) < 0.003);
    CHECK(std::abs(sums.z / count) < 0.0034);
}

} // namespace
} // namespace polyvem::test
