#pragma once

#include "stages/numerics/cutting/crossings.hpp"
#include "stages/numerics/cutting/survey.hpp"

#include <vector>

namespace polyvem::cutting {

/// Looks for features of a formula that are too small to reach a vertex, and gives a point of one for each cell in
/// which it finds any. The zero is known to meet the `crossed` cells, which are sorted. The search is guided by bounds
/// of the formula, and may overlook a feature.
std::vector<Vec3> find_missed_features(const Topology& topology, const LevelSet& level, const Survey& survey,
                                       std::span<const CellId> crossed);

} // namespace polyvem::cutting
