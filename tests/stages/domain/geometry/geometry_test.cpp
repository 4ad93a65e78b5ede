#include "framework/support/log.hpp"
#include "stages/numerics/polygon.hpp"
#include "tests/stages/domain/topology/meshes.hpp"
#include "tests/support/run_stage.hpp"

#include <doctest/doctest.h>

#include <numbers>

namespace polyvem::test {
namespace {

using Outline = std::vector<std::array<double, 2>>;
const Outline letter_u{{0, 0}, {3, 0}, {3, 2}, {2, 2}, {2, 1}, {1, 1}, {1, 2}, {0, 2}};

doctest::Approx close_to(double value, double tolerance = 1e-13) {
    return doctest::Approx(value).epsilon(tolerance).scale(0);
}

std::vector<std::array<Vec3, 4>> tetrahedra_of_first_cell(const World& world) {
    const auto& topology = world.get<Topology>();
    const auto& tetrahedra = world.get<CellTetrahedra>();
    const std::span<const VertexId> vertices = topology.cell_to_vertices[CellId(0)];
    const auto at = [&](Slot slot) {
        return slot < vertices.size() ? topology.position[vertices[slot]]
                                      : tetrahedra.extra_points.at(CellId(0), slot - vertices.size());
    };
    std::vector<std::array<Vec3, 4>> result;
    for (const auto& [a, b, c, d] : tetrahedra.corners[CellId(0)]) {
        result.push_back({at(a), at(b), at(c), at(d)});
    }
    return result;
}

/// Returns the number of extra points that the prism needed.
std::size_t check_prism_is_filled_from_inside(const Outline& outline) {
    Sketch sketch;
    sketch.add_prism(outline);
    std::vector<Vec3> base;
    for (const auto& [x, y] : outline) {
        base.push_back({x, y, 0});
    }
    const LogRecorder log;
    const World world = checked_world(sketch);
    CHECK(log.messages().empty());
    CHECK(world.get<Domain>().volume == close_to(area_vector(base).z));
    int outside = 0;
    for (const std::array<Vec3, 4>& corners : tetrahedra_of_first_cell(world)) {
        for (const Vec3& corner : corners) {
            outside += encloses(base, {0, 0, 1}, 0.1 * vertex_mean(corners) + 0.9 * corner) ? 0 : 1;
        }
    }
    CHECK(outside == 0);
    return world.get<CellTetrahedra>().extra_points.x.size();
}

TEST_CASE("a box has its moments at any scale and place, and six tetrahedra") {
    for (const auto& [unit, shift] : {std::pair{1.0, 0.0}, {0x1p-24, 0.0}, {1.0, 4.5e6}}) {
        const Vec3 lower{shift, 2 * shift, 0};
        Sketch sketch;
        sketch.add_box(lower, lower + unit * Vec3{1, 2, 3});
        const World world = checked_world(sketch);
        const auto& cells = world.get<CellGeometry>();
        const CellId cell(0);
        const double volume = 6 * unit * unit * unit;
        CHECK(cells.volume[cell] == close_to(volume));
        CHECK(cells.diameter[cell] == close_to(unit * std::sqrt(14)));
        CHECK(cells.centroid[cell].z == close_to(1.5 * unit));
        CHECK(cells.second_moment[cell].yy == close_to(volume * 4 * unit * unit / 12));
        CHECK(std::abs(cells.second_moment[cell].xz) < 1e-13 * volume * unit * unit);
        CHECK(world.get<Domain>().boundary_area == close_to(22 * unit * unit));
        CHECK(world.get<Domain>().lower == lower);
        CHECK(tetrahedra_of_first_cell(world).size() == 6);
    }
}

TEST_CASE("a tetrahedron is its own only piece") {
    Sketch sketch{.points = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    sketch.add_tetrahedron(0, 1, 2, 3);
    const World world = checked_world(sketch);
    const auto& cells = world.get<CellGeometry>();
    CHECK(cells.centroid[CellId(0)].x == close_to(0.25));
    CHECK(cells.diameter[CellId(0)] == close_to(std::sqrt(2)));
    CHECK(cells.second_moment[CellId(0)].xx == close_to(1.0 / 60 - 1.0 / 96));
    CHECK(cells.second_moment[CellId(0)].xy == close_to(1.0 / 120 - 1.0 / 96));
    CHECK(tetrahedra_of_first_cell(world).size() == 1);
}

TEST_CASE("a U-prism has the moments of a box less its notch") {
    Sketch sketch;
    sketch.add_prism(letter_u);
    const World world = checked_world(sketch);
    const auto& cells = world.get<CellGeometry>();
    CHECK(cells.centroid[CellId(0)].y == close_to((6 * 1.0 - 1.5) / 5));
    CHECK(cells.second_moment[CellId(0)].xx == close_to(6 * 9.0 / 12 - 1.0 / 12));
    CHECK(world.get<FaceGeometry>().centroid[FaceId(0)].y == close_to(0.9));
    CHECK(world.get<FaceGeometry>().normal[FaceId(0)].z == close_to(-1));
}

TEST_CASE("tetrahedra stay inside non-convex cells, with as few new points as the shape allows") {
    CHECK(check_prism_is_filled_from_inside({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}}) == 0);
    Outline star;
    for (int i = 0; i < 16; ++i) {
        const double radius = i % 2 == 0 ? 3 : 1;
        star.push_back({radius * std::cos(i * std::numbers::pi / 8), radius * std::sin(i * std::numbers::pi / 8)});
    }
    CHECK(check_prism_is_filled_from_inside(star) == 1);
    Outline lopsided = star; // Its centroid is far out on the long arm.
    lopsided[0] = {30, 0};
    CHECK(check_prism_is_filled_from_inside(lopsided) == 1);
    CHECK(check_prism_is_filled_from_inside(letter_u) > 1);
}

TEST_CASE("random combs are filled from inside, and have their diameter") {
    std::mt19937 random(5);
    std::uniform_real_distribution<double> height(0.1, 4);
    for (int trial = 0; trial < 20; ++trial) {
        Outline outline{{0, 0}, {9, 0}};
        for (int x = 9; x >= 0; --x) {
            outline.push_back({1.0 * x, height(random)});
        }
        check_prism_is_filled_from_inside(outline);
        Sketch sketch;
        sketch.add_prism(outline);
        CHECK(checked_world(sketch).get<CellGeometry>().diameter[CellId(0)] == close_to(diameter_of(sketch.points)));
    }
}

TEST_CASE("a tangled cell keeps a signed fan, with a warning") {
    Sketch sketch; // The outline crosses itself at (3, 1): loops of area 4.5 and -0.5.
    sketch.add_prism({{0, -0.5}, {4, 1.5}, {4, 0.5}, {0, 2.5}});
    World world;
    world.put(sketch.mesh());
    run_stage(world, "topology", "reference");
    const LogRecorder log;
    run_stage(world, "geometry", "reference");
    CHECK(log.mentions("1 tangled cell"));
    double volume = 0;
    for (const auto& [a, b, c, d] : tetrahedra_of_first_cell(world)) {
        volume += dot(b - a, cross(c - a, d - a)) / 6;
    }
    CHECK(volume == close_to(4));
}

} // namespace
} // namespace polyvem::test
