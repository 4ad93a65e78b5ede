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

} // namespace polyvem
