#include "framework/support/log.hpp"
#include "tests/stages/domain/topology/meshes.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <span>

namespace polyvem::test {
namespace {

/// The boundary area of a mesh that has to be repaired without a warning.
double joined_area(const Sketch& sketch) {
    const LogRecorder log;
    const World world = checked_world(sketch);
    CHECK_FALSE(log.mentions("warning"));
    return world.get<Domain>().boundary_area;
}

/// The faces on the boundary whose vertices are not all on one wall of the box, before the points were moved.
int false_boundary_faces(const Sketch& moved, const Sketch& straight, const Vec3& upper) {
    const LogRecorder log;
    const World world = checked_world(moved);
    CHECK_FALSE(log.mentions("warning"));
    const auto& topology = world.get<Topology>();
    int count = 0;
    for (const FaceId face : topology.boundary_to_face) {
        unsigned walls = 0b111111;
        for (const VertexId vertex : topology.face_to_vertices[face]) {
            const Vec3 at = straight.points[topology.vertex_number[vertex]];
            for (int axis = 0; axis < 3; ++axis) {
                walls &= ~((at[axis] == 0 ? 0U : 1U << axis) | (at[axis] == upper[axis] ? 0U : 8U << axis));
            }
        }
        count += walls == 0 ? 1 : 0;
    }
    return count;
}

Vec3 tilted(const Vec3& at) {
    return {0.8 * at.x - 0.6 * at.y, 0.36 * at.x + 0.48 * at.y - 0.8 * at.z, 0.48 * at.x + 0.64 * at.y + 0.6 * at.z};
}

/// Trilinear: edges stay straight and faces become saddles.
Vec3 bent(const Vec3& at) {
    return at + 0.2 * Vec3{at.y * at.z, -at.x * at.z, at.x * at.y};
}

TEST_CASE("small hexahedra or tetrahedra against a large cell are joined to it, at any ratio") {
    for (const int ratio : {1, 2, 3, 7}) {
        for (const bool tetrahedra : {false, true}) {
            for (const bool weld : {false, true}) {
                CAPTURE(ratio);
                Sketch sketch{.weld = weld};
                sketch.add_box({0, 0, 0}, {1, 1, 1});
                sketch.add_grid({1, 0, 0}, {2, 1, 1}, ratio, tetrahedra);
                CHECK(joined_area(sketch) == doctest::Approx(10));
                const Sketch straight = sketch;
                sketch.move_points(bent);
                CHECK(false_boundary_faces(sketch, straight, {2, 1, 1}) == 0);
            }
        }
    }
}

TEST_CASE("small tetrahedra against large ones are joined") {
    Sketch sketch;
    sketch.add_six_tetrahedra({0, 0, 0}, {1, 1, 1});
    sketch.add_grid({1, 0, 0}, {2, 1, 1}, 3, true);
    CHECK(joined_area(sketch) == doctest::Approx(10));
}

TEST_CASE("halves and thirds may meet at one edge") {
    for (const bool weld : {false, true}) {
        Sketch sketch{.weld = weld};
        sketch.add_box({0, 0, 0}, {1, 1, 1});
        sketch.add_grid({1, 0, 0}, {2, 1, 1}, 2);
        sketch.add_grid({0, 1, 0}, {1, 2, 1}, 3);
        sketch.add_box({1, 1, 0}, {2, 2, 1});
        CHECK(joined_area(sketch) == doctest::Approx(16));
    }
}

TEST_CASE("a vertex that hangs on an edge alone goes into every face at that edge") {
    const LogRecorder log;
    Sketch sketch;
    sketch.add_grid({0, 0, 0}, {2, 2, 2}, 2);
    // Only one cell knows of it, and only in one of its faces.
    Polygon& face = sketch.cells[0][1];
    face.insert(face.begin() + 2, sketch.point({1, 1, 0.5}));
    const World world = checked_world(sketch);
    CHECK(world.get<Domain>().boundary_area == doctest::Approx(24));
    CHECK(world.get<Topology>().face_to_vertices.values.size() == 36 * 4 + 4);
}

TEST_CASE("random octrees have no false boundary, however they are stored") {
    std::mt19937 random(11);
    for (int trial = 0; trial < 16; ++trial) {
        CAPTURE(trial);
        Sketch straight = random_octree(random, 3);
        straight.weld = trial % 3 != 0;
        if (trial % 3 == 1) {
            straight.separate_cells();
        }
        straight.shuffle(random);
        Sketch sketch = straight;
        const double unit = trial % 4 == 1 ? 1e-6 : (trial % 4 == 2 ? 300 : 1);
        const Vec3 shift = trial % 4 == 2 ? Vec3{5e5, 4.5e6, 0} : Vec3{};
        sketch.move_points([&](const Vec3& at) { return unit * tilted(trial < 8 ? at : bent(at)) + shift; });
        if (trial % 2 == 1) {
            sketch.round_to_single_precision();
        }
        CHECK(false_boundary_faces(sketch, straight, {1, 1, 1}) == 0);
    }
}

TEST_CASE("a face that is covered only in part keeps the rest as boundary, with its label") {
    std::mt19937 random(12);
    for (int trial = 0; trial < 40; ++trial) {
        CAPTURE(trial);
        constexpr int n = 5;
        Sketch sketch;
        sketch.add_box({0, 0, -1}, {n, n, 0});
        sketch.boundary_labels["top"] = {sketch.cells[0][5]};
        std::array<std::array<bool, n + 1>, n + 1> taken{};
        int cubes = 0;
        int contacts = 0;
        bool has_bare_edge = false; // Between two cubes on a diagonal.
        for (int i = 1; i <= n; ++i) {
            for (int j = 1; j <= n; ++j) {
                taken[i][j] = static_cast<int>(random() % 10) <= trial % 8;
                has_bare_edge |= taken[i][j] == taken[i - 1][j - 1] && taken[i - 1][j] == taken[i][j - 1] &&
                                 taken[i][j] != taken[i - 1][j];
                if (taken[i][j]) {
                    sketch.add_box({i - 1.0, j - 1.0, 0}, {1.0 * i, 1.0 * j, 1});
                    ++cubes;
                    contacts += (taken[i - 1][j] ? 1 : 0) + (taken[i][j - 1] ? 1 : 0);
                }
            }
        }
        sketch.shuffle(random);
        sketch.move_points(tilted);
        const LogRecorder log;
        const World world = checked_world(sketch);
        CHECK(world.get<Domain>().boundary_area == doctest::Approx(2 * n * n + 4 * n + 4 * cubes - 2 * contacts));
        CHECK(log.mentions("warning") == has_bare_edge);
        CHECK(log.mentions("Heat or fluid passes") == has_bare_edge);
        double labelled = 0;
        for (const BoundaryFaceId face : world.get<Labels>().boundaries[0].members) {
            labelled += world.get<FaceGeometry>().area[world.get<Topology>().boundary_to_face[face]];
        }
        CHECK(labelled == doctest::Approx(n * n - cubes));
    }
}

TEST_CASE("a small cell in the middle of a warped face is joined to it") {
    Sketch sketch;
    sketch.add_box({0, 0, -1}, {1, 1, 0});
    sketch.add_box({0.25, 0.5, 0}, {0.5, 0.75, 0.25});
    sketch.move_points(bent);
    const LogRecorder log;
    CHECK(checked_world(sketch).get<Topology>().part_count == 1);
}

TEST_CASE("without welding a crack stays a crack, though its two sides differ in size") {
    Sketch sketch;
    sketch.add_box({0, 0, 0}, {1, 1, 1});
    for (const double y : {0, 1}) {
        sketch.known_points.erase({1, y, 1}); // The two sides are hinged at z = 0.
    }
    sketch.add_grid({1, 0, 0}, {2, 1, 1}, 2);
    CHECK(joined_area(sketch) == doctest::Approx(10));
    sketch.weld = false;
    const LogRecorder log;
    CHECK(checked_world(sketch).get<Domain>().boundary_area == doctest::Approx(12));
    CHECK(log.mentions("only along an edge or at a corner share 2 points"));
}

TEST_CASE("an interface that does not match is joined, and the bare part of a face keeps its label") {
    Sketch sketch;
    double contact = 1;
    std::size_t left_cells = 1;
    SUBCASE("halves against thirds") {
        sketch.add_grid({0, 0, 0}, {1, 1, 1}, 2);
        sketch.add_grid({1, 0, 0}, {2, 1, 1}, 3);
        left_cells = 8;
    }
    SUBCASE("bricks") {
        sketch.add_box({0, 0, 0}, {1, 1, 1});
        sketch.add_box({1, 0.5, 0.5}, {2, 1.5, 1.5});
        contact = 0.25;
    }
    SUBCASE("triangles on opposite diagonals") {
        sketch.add_six_tetrahedra({0, 0, 0}, {1, 1, 1});
        sketch.add_six_tetrahedra({1, 1, 0}, {2, 0, 1});
        left_cells = 6;
    }
    for (const Polyhedron& cell : std::span(sketch.cells).first(left_cells)) {
        for (const Polygon& face : cell) {
            if (std::ranges::all_of(face, [&](int point) { return sketch.points[point].x == 1; })) {
                sketch.boundary_labels["left"].push_back(face);
            }
        }
    }
    sketch.move_points(tilted);
    CHECK(joined_area(sketch) == doctest::Approx(12 - 2 * contact));
    const LogRecorder log;
    const World world = checked_world(sketch);
    const auto& topology = world.get<Topology>();
    const auto& area = world.get<FaceGeometry>().area;
    double bare = 0;
    for (const BoundaryFaceId id : world.get<Labels>().boundaries.at(0).members) {
        CHECK(topology.owner[topology.boundary_to_face[id]].index() < left_cells);
        bare += area[topology.boundary_to_face[id]];
    }
    double joined = 0;
    for (const FaceId face : world.get<Labels>().interfaces.at(0).members) {
        joined += area[face];
    }
    CHECK(bare == doctest::Approx(1 - contact));
    CHECK(joined == doctest::Approx(contact));
}

TEST_CASE("faces that are too far apart to be joined are not silent") {
    Sketch sketch;
    sketch.add_box({0, 0, 0}, {1, 1, 1});
    sketch.add_box({1.001, 0, 0}, {2, 1, 1});
    sketch.move_points(tilted);
    const LogRecorder log;
    CHECK(checked_world(sketch).get<Topology>().repairs.overlapping_faces == 2);
    CHECK(log.mentions("boundary faces lie against others"));
}

TEST_CASE("the two sides of a thin plate are not in touch") {
    Sketch sketch;
    sketch.add_box({0, 0, 0}, {1, 1, 1e-7});
    sketch.add_grid({0, 0, 1e-7}, {1, 1, 3e-7}, 2);
    const LogRecorder log;
    CHECK(joined_area(sketch) == doctest::Approx(2));
}

} // namespace
} // namespace polyvem::test
