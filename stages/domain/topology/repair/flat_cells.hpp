#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

/// Whether the element's points lie in one plane, or each side on another, if coordinates have the relative
/// `precision`.
bool lies_on_itself(const Mesh& mesh, ElementId element, double precision);

/// Whether a closed element has no volume but for rounding. `shadows` is the sum of its sides' areas, seen along each
/// axis. Refuses an element whose volume vanishes only because parts of it are inside out.
bool is_flat(const Mesh& mesh, ElementId element, double volume, const Vec3& shadows);

/// Makes one point of the ends of those edges of flat elements that only rounding has given a length. Returns the
/// number of points that are gone; unless it is 0, sides may name a point twice.
std::size_t close_edges_across(Mesh& mesh, std::span<const ElementId> flat);

/// Removes these elements, which are rising. The others keep their numbers and labels. Refuses to remove all.
void drop_flat_elements(Mesh& mesh, std::span<const ElementId> flat);

} // namespace polyvem::topology_stage
