#pragma once

#include "stages/mesh/generators/generators.hpp"

#include <string>
#include <vector>

namespace polyvem::test {

struct NamedGenerator {
    std::string name;
    Mesh (*generate)(const VoronoiOptions&, const Part&);
};

std::vector<NamedGenerator> all_generators();

/// The first way in which a whole mesh breaks a generator's promises; empty if there is none. Sides must match in
/// pairs or be labelled facets exactly in their wall, cells must be closed and star-shaped, and they must fill the box.
std::string flaw_of(const Mesh& mesh, const Box& box);

/// The largest distance of a point from the plane of one of its sides.
double largest_warp(const Mesh& mesh);

std::vector<Vec3> corners_of_side(const Mesh& mesh, SideId side);
IdRange<SideId> sides_of_element(const Mesh& mesh, ElementId element);

} // namespace polyvem::test
