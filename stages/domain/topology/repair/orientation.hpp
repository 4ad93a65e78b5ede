#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

struct Orientation {
    std::size_t turned_sides = 0;
    /// Elements with an edge that only one of their sides has, rising. They are left as they were.
    Array<ElementId> open;
    Array<ElementId> flat; ///< Rising. They too are left as they were.
};

/// Turns the sides of every closed element outward: so that they agree along each edge and enclose a positive volume.
/// Refuses an element whose surface is not that of one solid.
Orientation orient_sides(Mesh& mesh);

/// Rising.
Array<ElementId> find_open_elements(const Mesh& mesh);

/// Refuses an open element, naming an edge at which it is open.
[[noreturn]] void refuse_open(const Mesh& mesh, ElementId element);

} // namespace polyvem::topology_stage
