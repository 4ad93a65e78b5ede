#pragma once

#include "framework/world/world.hpp"
#include "stages/components/mesh.hpp"

#include <vector>

// For a program that has its mesh in memory.

namespace polyvem {

/// A cell as its faces, and each face as its points in order round it, in either direction. Points count from 0.
using Polyhedron = std::vector<std::vector<std::int64_t>>;

/// For `Simulation::provide`. An InputError names the first cell or point that is wrong. The mesh is then checked and
/// repaired like one from a file.
Mesh make_mesh(const std::vector<Vec3>& points, const std::vector<Polyhedron>& cells);

/// The solution at each point of the mesh, in the order in which the points were given. It is NaN at a point that no
/// cell uses.
std::vector<double> solution_at_points(const World& world);

} // namespace polyvem
