#pragma once

#include "stages/components/conditions.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/surfaces.hpp"

namespace polyvem::equations {

/// The diffusion across a boundary face, over the depth of the cell behind it. A Robin alpha compares with this.
inline double conductance_behind(const Topology& topology, const Boundary& boundary, const CellGeometry& geometry,
                                 const CellCoefficients& coefficients, BoundaryFaceId face) {
    const CellId cell = spaces::side_at(topology, boundary.inner_sides, face).cell;
    const double depth = std::min(geometry.volume[cell] / boundary.area[face], geometry.diameter[cell]);
    return dot(boundary.normal[face], coefficients.diffusion_tensor(cell) * boundary.normal[face]) / depth;
}

} // namespace polyvem::equations
