#pragma once

#include "stages/numerics/cutting/materials.hpp"
#include "stages/numerics/reshaping/reshape.hpp"

#include <span>

namespace polyvem::cutting {

/// The label of the cells in which the formula is negative, if both sides are kept.
inline constexpr const char* inside_region = "inside";

struct SurfaceCut {
    reshaping::Surface surface; ///< The formula, and the label for the faces on its zero.
    /// If false, only the part is kept where the formula is negative. If true, the regions `inside` and `outside` are.
    bool keeps_both_sides = false;
    double snap = 0; ///< Vertices slide to crossings that are nearer than this share of an edge.
};

/// Cuts a whole mesh along the zero of a formula. New vertices on the `earlier` surfaces lie on these. An InputError if
/// all of the mesh is on one side.
reshaping::Draft cut_along(const Topology& topology, const Labels& labels, const Materials& materials,
                           const SurfaceCut& cut, std::span<const reshaping::Surface> earlier);

} // namespace polyvem::cutting
