#pragma once

#include "stages/components/topology.hpp"
#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

/// A conforming mesh of the same cells but the flat ones, or an InputError. Its faces may still be warped.
MatchedMesh repair(const Mesh& given, Repairs& repairs);

/// Tells the user of each kind of repair that was made.
void report_repairs(const std::string& source, const Repairs& repairs);

} // namespace polyvem::topology_stage
