#include "framework/support/log.hpp"
#include "tests/stages/domain/topology/meshes.hpp"
#include "tests/support/run_stage.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace polyvem::test {
namespace {

Sketch unit_grid(int n, bool tetrahedra = false) {
    Sketch sketch;
    sketch.add_grid({0, 0, 0}, {1, 1, 1}, n, tetrahedra);
    return sketch;
}

void check_unit_cube(const World& world, std::size_t vertices) {
    CHECK(world.get<Topology>().vertices().size() == vertices);
    CHECK(world.get<Topology>().part_count == 1);
    CHECK(world.get<Domain>().volume == doctest::Approx(1).epsilon(1e-7));
    CHECK(world.get<Domain>().boundary_area == doctest::Approx(6).epsilon(1e-7));
}

void check_refused(const Sketch& sketch, const std::string& words) {
    const std::string message = refusal_of(sketch);
    CAPTURE(message);
    CHECK(message.find("sketch: " + words) == 0);
}

std::vector<double> all_numbers(const World& world) {
    std::vector<double> numbers;
    for (const std::string& name : world.names()) {
        for (const Field& field : world.find(name)->fields()) {
            for (std::size_t i = 0; i < field.items * field.width; ++i) {
                numbers.push_back(field.number(i / field.width, i % field.width));
            }
        }
    }
    return numbers;
}

TEST_CASE("a sound mesh is left as it is") {
    const LogRecorder log;
    const World world = checked_world(unit_grid(3));
    check_unit_cube(world, 64);
    CHECK(world.get<Topology>().faces().size() == 3 * 4 * 9);
    CHECK(log.messages().empty());
}

TEST_CASE("faces may come in any direction, also where the centroid is outside the cell") {
    std::mt19937 random(1);
    for (int trial = 0; trial < 10; ++trial) {
        Sketch sketch;
        sketch.add_prism({{0, 0}, {9, 0}, {9, 9}, {8, 9}, {8, 1}, {1, 1}, {1, 9}, {0, 9}});
        sketch.add_box({1, 1, 0}, {8, 9, 1});
        sketch.shuffle(random);
        const LogRecorder log;
        const World world = checked_world(sketch);
        CHECK(log.mentions("turned"));
        CHECK(world.get<Domain>().volume == doctest::Approx(81));
        CHECK(world.get<Topology>().faces().size() == 13);
    }
}

TEST_CASE("unused vertices are dropped, and the others keep their numbers") {
    Sketch sketch;
    sketch.point({7, 7, 7});
    sketch.add_box({0, 0, 0}, {1, 1, 1});
    const LogRecorder log;
    const World world = checked_world(sketch);
    check_unit_cube(world, 8);
    CHECK(world.get<Topology>().vertex_number[VertexId(0)] == 1);
    CHECK(world.get<Domain>().extent() == 1);
    CHECK(log.mentions("dropped 1 vertex"));
}

TEST_CASE("wedges may be written as hexahedra, with repeated or with coincident vertices") {
    Sketch sketch;
    const std::array<int, 8> c = sketch.corners({0, 0, 0}, {1, 1, 1});
    sketch.points.push_back(sketch.points[c[3]]);
    sketch.add_hexahedron({c[0], c[1], c[2], c[2], c[4], c[5], c[6], c[6]});
    sketch.add_hexahedron({c[1], c[3], c[2], 8, c[5], c[7], c[6], c[7]});
    sketch.boundary_labels["floor"] = {{c[0], c[1], c[2], c[2]}};
    const LogRecorder log;
    const World world = checked_world(sketch);
    check_unit_cube(world, 8);
    CHECK(world.get<Topology>().faces().size() == 9);
    CHECK(world.get<Labels>().boundaries[0].members.size() == 1);
    CHECK(log.mentions("repeated vertices from 2 cells"));
}

TEST_CASE("copies of vertices are welded at any scale and place, though they differ by rounding") {
    std::mt19937 random(2);
    std::uniform_real_distribution<double> noise(-1e-9, 1e-9);
    for (const auto& [unit, shift] : {std::pair{1.0, 0.0}, {1e-7, 0.0}, {40.0, 4.5e6}}) {
        Sketch sketch = unit_grid(3, true);
        sketch.separate_cells();
        sketch.move_points([&, unit = unit, shift = shift](const Vec3& at) {
            return unit * (at + Vec3{noise(random), noise(random), noise(random)}) + Vec3{shift, shift, 0};
        });
        const LogRecorder log;
        const World world = checked_world(sketch);
        CHECK(world.get<Topology>().vertices().size() == 64);
        CHECK(world.get<Domain>().boundary_area / (unit * unit) == doctest::Approx(6));
        CHECK(log.mentions("welded " + std::to_string(27 * 6 * 4 - 64)));
    }
}

TEST_CASE("the ends of a tiny edge are not welded, not even through copies that lack the edge") {
    const LogRecorder log;
    Sketch sketch;
    const double thin = 1e-9;
    sketch.add_box({-1, 0, 0}, {0, 1, 1});
    sketch.add_box({0, 0, 0}, {thin, 1, 1});
    sketch.add_box({thin, 0, 0}, {1, 1, 1});
    sketch.separate_cells();
    sketch.precision = 6e-8;
    const World world = checked_world(sketch);
    CHECK(world.get<Topology>().vertices().size() == 16);
    CHECK(world.get<Topology>().boundary_faces().size() == 14);
}

TEST_CASE("without welding, copies stay apart and make parts of their own") {
    const LogRecorder log;
    Sketch sketch = unit_grid(2);
    sketch.separate_cells();
    sketch.weld = false;
    const World world = checked_world(sketch);
    CHECK(world.get<Topology>().part_count == 8);
    CHECK(world.get<Topology>().part[CellId(5)] == 5);
    CHECK(world.get<Domain>().boundary_area == doctest::Approx(12));
}

TEST_CASE("when a flat cell is dropped, the others keep their regions") {
    Sketch sketch;
    sketch.add_box({0, 0, 0}, {1, 1, 0.5});
    sketch.add_box({0, 0, 0.5}, {1, 1, 0.5});
    sketch.add_box({0, 0, 0.5}, {1, 1, 1});
    sketch.separate_cells();
    sketch.region_labels["upper"] = {1, 2};
    const LogRecorder log;
    const World world = checked_world(sketch, 1);
    check_unit_cube(world, 12);
    CHECK(world.get<Labels>().regions[0].members == std::vector{CellId(1)});
    CHECK(world.get<Topology>().cell_number[CellId(1)] == 2);
}

TEST_CASE("cells that share one vertex are one part, with a warning") {
    const LogRecorder log;
    Sketch sketch;
    sketch.add_box({0, 0, 0}, {1, 1, 1});
    sketch.add_box({5, 5, 5}, {6, 6, 6});
    sketch.add_box({1, 1, 1}, {2, 2, 2});
    const World world = checked_world(sketch);
    const auto& topology = world.get<Topology>();
    CHECK(topology.part_count == 2);
    CHECK(std::vector(topology.part.begin(), topology.part.end()) == std::vector<std::uint32_t>{0, 1, 0});
    CHECK(log.mentions("only along an edge or at a corner share 1 point"));
}

TEST_CASE("labels inside the mesh are kept, and stray ones dropped with a warning") {
    Sketch sketch = unit_grid(2);
    sketch.boundary_labels["mixed"] = {sketch.cells[0][0], sketch.cells[0][1]};
    const LogRecorder log;
    CHECK(checked_world(sketch).get<Labels>().boundaries[0].members.size() == 1);
    CHECK(checked_world(sketch).get<Labels>().interfaces.at(0).members.size() == 1);
    CHECK(log.messages().empty());
    sketch.boundary_labels["stray"] = {{0, 7, 26}};
    CHECK(checked_world(sketch).get<Labels>().boundaries[1].members.empty());
    CHECK(log.mentions("ignored 1 labelled polygon"));
}

TEST_CASE("a shuffled mesh is renumbered into compact runs, keeping the user's numbers, on any number of threads") {
    std::mt19937 random(3);
    Sketch sketch = unit_grid(8, true);
    CHECK_FALSE(checked_world(sketch).get<Topology>().repairs.renumbered);
    sketch.region_labels["origin"] = {0};
    sketch.boundary_labels["floor"] = {sketch.cells[0][0]};
    sketch.shuffle(random);
    const LogRecorder log;
    const World world = checked_world(sketch);
    const auto& topology = world.get<Topology>();
    CHECK(log.mentions("renumbered"));

    int misplaced = 0;
    double travelled = 0;
    for (const CellId cell : topology.cells()) {
        const VertexId vertex = topology.cell_to_vertices[cell][0];
        const Polygon& given = sketch.cells[topology.cell_number[cell]][0];
        misplaced += std::count(given.begin(), given.end(), topology.vertex_number[vertex]) == 1 ? 0 : 1;
        misplaced += sketch.points[topology.vertex_number[vertex]] == topology.position[vertex] ? 0 : 1;
        const VectorColumn<CellId>& centroid = world.get<CellGeometry>().centroid;
        travelled += norm(centroid[cell] - centroid[CellId(std::max(cell.value, 1U) - 1)]);
    }
    CHECK(misplaced == 0);
    CHECK(travelled / 3072 < 1.0 / 8); // Less than one box from each cell to the next.
    const auto& labels = world.get<Labels>();
    CHECK(topology.cell_number[labels.regions[0].members.at(0)] == sketch.region_labels["origin"][0]);
    CHECK(topology.owner[topology.boundary_to_face[labels.boundaries[0].members.at(0)]] ==
          labels.regions[0].members[0]);
}

TEST_CASE("every repair gives the same bits on any number of threads") {
    std::mt19937 random(4);
    Sketch sketch = random_octree(random, 4);
    sketch.add_grid({1, 0, 0}, {2, 1, 1}, 8);
    sketch.move_points([](const Vec3& at) { return at + Vec3{0, 0, 0.2 * at.x * at.y}; });
    sketch.separate_cells();
    sketch.shuffle(random);
    const LogRecorder log;
    std::vector<std::vector<double>> results;
    for (const int threads : {1, 5}) {
        World world;
        world.put(sketch.mesh());
        with_threads(threads, [&] {
            for (const char* stage : {"topology", "geometry", "quality"}) {
                run_stage(world, stage, "reference");
            }
        });
        results.push_back(all_numbers(world));
    }
    CHECK(log.mentions("hanging nodes"));
    CHECK((results[0] == results[1]));
}

TEST_CASE("what cannot be repaired is refused with the cell and the cause") {
    Sketch sketch = unit_grid(2);
    SUBCASE("no cells") {
        check_refused({}, "the mesh has no three-dimensional cells");
    }
    SUBCASE("an open cell") {
        sketch.cells[3].pop_back();
        check_refused(sketch, "cell 3 is not closed");
    }
    SUBCASE("a cell without faces") {
        sketch.cells[3].clear();
        check_refused(sketch, "cell 3 has no volume");
    }
    SUBCASE("a face twice") {
        sketch.cells[3].push_back(sketch.cells[3][1]);
        check_refused(sketch, "cell 3 is pinched or repeats a face");
    }
    SUBCASE("a repeated cell") {
        sketch.cells.push_back(sketch.cells[3]);
        check_refused(sketch, "cell 3 is there twice: cell 8 repeats it");
        sketch.separate_cells();
        check_refused(sketch, "cell 3 is there twice");
        sketch.cells = {sketch.cells[0], sketch.cells[0]};
        check_refused(sketch, "cell 0 is there twice");
    }
    SUBCASE("a face of three cells") {
        sketch.add_box({0.25, 0, 0}, {0.5, 0.5, 0.5});
        check_refused(sketch, "cells 0, 1 and 8 overlap");
    }
    SUBCASE("two cells on the same side of a face") {
        sketch = {.points = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0.2, 0.2, 0.2}}};
        sketch.add_tetrahedron(0, 1, 2, 3);
        sketch.add_tetrahedron(0, 1, 2, 4);
        check_refused(sketch, "cells 0 and 1 overlap: both lie on the same side");
    }
    SUBCASE("flat cells, in a tilted plane") {
        sketch.move_points([](const Vec3& at) { return Vec3{at.x, at.y, 0.1 * at.x + 0.7 * at.y + 3}; });
        check_refused(sketch, "cell 0 has no volume");
    }
    SUBCASE("two solids as one cell") {
        sketch.cells = {sketch.cells[0]};
        sketch.add_box({2, 2, 2}, {3, 3, 3});
        sketch.cells[0].insert(sketch.cells[0].end(), sketch.cells[1].begin(), sketch.cells[1].end());
        sketch.cells.pop_back();
        check_refused(sketch, "cell 0 is not one solid");
    }
}

TEST_CASE("a cell with more vertices than slots is refused") {
    constexpr int ring = 32768;
    Sketch sketch{.cells = {{}}};
    for (int i = 0; i < ring; ++i) {
        sketch.points.push_back({std::cos(i * 6.28 / ring), std::sin(i * 6.28 / ring), 0});
        sketch.cells[0].push_back({i, (i + 1) % ring, ring});
        sketch.cells[0].push_back({(i + 1) % ring, i, ring + 1});
    }
    sketch.points.insert(sketch.points.end(), {{0, 0, 1}, {0, 0, -1}});
    check_refused(sketch, "cell 0 has 32770 vertices; the limit is 32768");
}

} // namespace
} // namespace polyvem::test
