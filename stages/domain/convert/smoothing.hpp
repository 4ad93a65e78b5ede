#pragma once

#include "stages/domain/convert/graph.hpp"

namespace polyvem::conversion {

/// Moves single nodes to neighbouring parts where that makes the parts rounder or more even. An empty part gets a node
/// of one that is too large.
void smooth_parts(const WeightedGraph& graph, Parts& parts);

} // namespace polyvem::conversion
