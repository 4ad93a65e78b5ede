#include "framework/pipeline/simulation.hpp"
#include "framework/support/log.hpp"
#include "stages/components/quality.hpp"
#include "tests/stages/domain/topology/meshes.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

TEST_CASE("quality names the worst cells by the user's numbers, and counts labels and repairs") {
    Sketch sketch;
    sketch.add_box({0, 0, 3}, {1, 1, 4});
    sketch.add_box({0, 0, 5}, {3, 4, 5.002});
    sketch.add_prism({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}});
    sketch.add_tetrahedron(sketch.point({0, 0, 7}), sketch.point({1, 0, 7}), sketch.point({0, 1, 7}),
                           sketch.point({0, 0, 8}));
    sketch.points[7].z += 0.004;
    sketch.boundary_labels["lid"] = {sketch.cells[0][5]};
    sketch.region_labels["odd"] = {1, 3};
    Mesh mesh = sketch.mesh();
    mesh.element_number =
        Column<ElementId, std::int64_t>(Array<std::int64_t>::copy_of(std::array<std::int64_t, 4>{10, 20, 30, 40}));

    const LogRecorder log;
    const World world = Simulation::from_yaml("{}").provide(std::move(mesh)).compute({"quality"});
    const Node figures = summarize(world);
    const auto figure = [&](const char* path) {
        const Node* found = figures.find_path(path);
        REQUIRE(found != nullptr);
        return read_real(*found);
    };
    const auto about = [](double value) { return doctest::Approx(value).epsilon(1e-4).scale(0); };
    CHECK(figure("quality.smallest_edge.value") == about(0.002 / 5));
    CHECK(figure("quality.smallest_edge.worst.0.cell") == 20);
    CHECK(figure("quality.smallest_edge.worst.1.cell") == 30);
    CHECK(figure("quality.smallest_edge.histogram.3") == 1);
    CHECK(figure("quality.smallest_edge.histogram.6") == 3);
    CHECK(figure("quality.smallest_face.value") == about(0.006 / 25));
    CHECK(figure("quality.warp.value") == about(0.001 / std::sqrt(2)));
    CHECK(figures.find_path("quality.warp.worst")->children().size() == 1);
    CHECK(figure("quality.repairs.warped_faces") == 1);
    CHECK(figure("labels.boundaries.0.faces") == 2);
    CHECK(figure("labels.regions.0.cells") == 2);

    const auto& quality = world.get<Quality>();
    CHECK(quality.smallest_edge[CellId(3)] == about(1 / std::sqrt(2)));
    CHECK(quality.smallest_face[CellId(3)] == about(0.25));
    CHECK_FALSE(quality.non_convex[CellId(1)]);
    CHECK(quality.non_convex[CellId(2)]);
}

TEST_CASE("Voronoi cells are convex") {
    const World world = Simulation::from_yaml("mesh: {cells: 200, lloyd: 0}").compute({"quality"});
    CHECK(summarize(world).find_path("quality.non_convex.cells")->text() == "0");
}

} // namespace
} // namespace polyvem::test
