#include "framework/support/log.hpp"
#include "tests/stages/domain/topology/meshes.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace polyvem::test {
namespace {

TEST_CASE("a face is flat up to 1e-8 of its diameter") {
    // Lifting one corner of the unit square by t leaves every corner t / 4 from the plane.
    for (const auto& [lift, faces] : {std::pair{5.5e-8, 6U}, {5.8e-8, 7U}}) {
        Sketch sketch;
        sketch.add_box({0, 0, 0}, {1, 1, 1});
        sketch.points[7].z += lift;
        const LogRecorder log;
        CHECK(checked_world(sketch).get<Topology>().faces().size() == faces);
        CHECK(log.mentions("split 1 warped face") == (faces == 7));
    }
}

TEST_CASE("the rounding of doubles does not warp a tiny face") {
    Sketch sketch;
    sketch.add_grid({0, 0, 0}, {1e-3, 1e-3, 1e-3}, 2);
    sketch.move_points([](const Vec3& at) {
        return Vec3{at.x + 0.3 * at.y + 4.5e6, at.y + 0.7 * at.z, at.z + 0.1 * at.x};
    });
    CHECK(checked_world(sketch).get<Topology>().faces().size() == 36);
}

TEST_CASE("strongly perturbed hexahedra fill their box, and labels follow the triangles") {
    std::mt19937 random(21);
    std::uniform_real_distribution<double> step(-0.3, 0.3);
    Sketch sketch;
    sketch.add_grid({0, 0, 0}, {5, 5, 5}, 5);
    const auto nudged = [&](double at) { return at == 0 || at == 5 ? at : at + step(random); };
    sketch.move_points([&](const Vec3& at) { return Vec3{nudged(at.x), nudged(at.y), nudged(at.z)}; });
    sketch.boundary_labels["corner"] = {sketch.cells[0][0]};
    const LogRecorder log;
    const World world = checked_world(sketch);
    CHECK(world.get<Domain>().volume == doctest::Approx(125).epsilon(1e-13));
    CHECK(world.get<Topology>().faces().size() == 150 + 2 * 300);
    CHECK_FALSE(log.mentions("warning"));

    sketch.points[0].x -= 0.1;
    CHECK(checked_world(sketch).get<Labels>().boundaries[0].members.size() == 2);
}

TEST_CASE("layers that are thinner than their warp are split alike") {
    std::mt19937 random(22);
    std::uniform_real_distribution<double> height(-0.3, 0.3);
    std::array<std::array<double, 5>, 5> ground{};
    for (auto& row : ground) {
        std::generate(row.begin(), row.end(), [&] { return height(random); });
    }
    Sketch sketch;
    sketch.add_grid({0, 0, 0}, {4, 4, 4}, 4);
    sketch.move_points([&](const Vec3& at) {
        return Vec3{at.x, at.y, ground[std::lround(at.x)][std::lround(at.y)] + 1e-4 * at.z};
    });
    sketch.shuffle(random);
    const LogRecorder log;
    const World world = checked_world(sketch);
    for (const double volume : world.get<CellGeometry>().volume) {
        CHECK(volume == doctest::Approx(1e-4).scale(0));
    }
    CHECK_FALSE(log.mentions("warning"));
}

TEST_CASE("two warped faces that share two edges do not take the same diagonal") {
    std::mt19937 random(23);
    std::uniform_real_distribution<double> step(-0.1, 0.1);
    const LogRecorder log;
    for (int trial = 0; trial < 20; ++trial) {
        Sketch sketch;
        sketch.add_box({0, 0, 0}, {1, 1, 1});
        const int bend = sketch.point({1.3 + step(random), 0.5, 1.3 + step(random)});
        sketch.cells[0][1] = {1, 3, 7, bend, 5};
        sketch.cells[0][5] = {4, 5, bend, 7, 6};
        sketch.shuffle(random);
        CHECK(checked_world(sketch).get<Topology>().faces().size() == 10);
    }
}

} // namespace
} // namespace polyvem::test
