#pragma once

#include "stages/domain/topology/join/hull.hpp"
#include "stages/domain/topology/point_facts.hpp"

namespace polyvem::topology_stage {

struct Cuts {
    std::size_t sides = 0;  ///< Replaced by pieces.
    std::size_t points = 0; ///< Added where edges cross.
};

/// Replaces sides that lie against each other by what they have in common, and by what stays bare. Points that lie
/// within edges must already be in them. If anything was cut or added, the twins and the hull are stale.
Cuts cut_touching_sides(Mesh& mesh, const Twins& twins, const Hull& hull, WidestGap& widest);

} // namespace polyvem::topology_stage
