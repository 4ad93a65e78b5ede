#pragma once

#include "framework/world/world.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/topology.hpp"

#include <functional>
#include <map>
#include <random>

namespace polyvem::test {

using Polygon = std::vector<int>;
using Polyhedron = std::vector<Polygon>;

/// A mesh in a form that is easy to build and to spoil.
struct Sketch {
    std::vector<Vec3> points;
    std::vector<Polyhedron> cells;
    std::map<std::string, std::vector<Polygon>> boundary_labels;
    std::map<std::string, std::vector<int>> region_labels;
    bool weld = true;
    double precision = 0;

    /// The point at exactly this place, which is added if there is none.
    int point(const Vec3& at);
    /// Corner i is at the upper end of x, y or z if bit 0, 1 or 2 of i is set.
    std::array<int, 8> corners(const Vec3& lower, const Vec3& upper);
    void add_hexahedron(const std::array<int, 8>& corners);
    void add_tetrahedron(int a, int b, int c, int d);
    void add_box(const Vec3& lower, const Vec3& upper) { add_hexahedron(corners(lower, upper)); }
    void add_six_tetrahedra(const Vec3& lower, const Vec3& upper);
    /// n^3 boxes, or six tetrahedra for each.
    void add_grid(const Vec3& lower, const Vec3& upper, int n, bool tetrahedra = false);
    /// From z = 0 to 1, over a counter-clockwise outline.
    void add_prism(const std::vector<std::array<double, 2>>& outline);

    void move_points(const std::function<Vec3(const Vec3&)>& map);
    void round_to_single_precision();
    /// Gives every cell its own copies of its points.
    void separate_cells();
    /// Shuffles points, cells and faces, and turns and rotates faces at random.
    void shuffle(std::mt19937& random);

    Mesh mesh() const;

    std::map<std::array<double, 3>, int> known_points;
};

/// The unit cube, with boxes split in eight at random down to `depth`.
Sketch random_octree(std::mt19937& random, int depth);

/// Runs topology and geometry, and checks all that their components promise, and that just so many cells are dropped.
World checked_world(const Sketch& sketch, std::size_t flat_cells = 0);

/// The message with which the mesh is refused; empty if it is not.
std::string refusal_of(const Sketch& sketch);

} // namespace polyvem::test
