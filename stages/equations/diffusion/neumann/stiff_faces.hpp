#pragma once

#include "stages/components/geometry.hpp"
#include "stages/components/system.hpp"
#include "stages/numerics/traces/traces.hpp"

namespace polyvem {

/// A Robin block sees only the polynomial part of u on its face. Where alpha dwarfs the diffusion, its rounding then
/// swamps what holds the rest, and solvers stall. So such a face also gets its condition at its points, with a small
/// weight. That acts like a tenth more of an alpha that is as good as infinite. This is a view.
struct StiffFaces {
    using Reads = std::tuple<const Topology&, const Boundary&, const CellGeometry&, const CellCoefficients&>;

    const Topology& topology;
    const Boundary& boundary;
    const CellGeometry& geometry;
    const CellCoefficients& coefficients;

    /// Adds to a Robin face's block and load, and returns what that adds to the integral of its value. `point_of(i)`
    /// is the place of unknown i, for those below `points`.
    double pin_points(BoundaryFaceId face, traces::ConditionFormulas& formulas, std::size_t points,
                      FunctionRef<Vec3(std::size_t)> point_of, std::span<double> block, std::span<double> terms) const;
};

} // namespace polyvem
