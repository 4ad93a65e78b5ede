#pragma once

#include "stages/components/geometry.hpp"
#include "stages/components/solution.hpp"

namespace polyvem {

struct ValueAndGradient {
    double value;
    Vec3 gradient;
};

/// The cell's polynomial at a point, at any order.
ValueAndGradient evaluate(const CellSolution& solution, const CellGeometry& geometry, CellId cell, const Vec3& point);

inline Vec3 gradient_at_centroid(const CellSolution& solution, const CellGeometry& geometry, CellId cell) {
    const std::span<const double> coefficients = solution.coefficients[cell];
    return Vec3{coefficients[1], coefficients[2], coefficients[3]} / geometry.diameter[cell];
}

} // namespace polyvem
