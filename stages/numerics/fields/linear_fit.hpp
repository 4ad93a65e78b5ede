#pragma once

#include "framework/support/vec3.hpp"

#include <span>

namespace polyvem::fields {

struct LinearFit {
    double value = 0; ///< At the centre.
    Vec3 gradient{};
    Vec3 centre{};

    double operator()(const Vec3& point) const { return value + dot(gradient, point - centre); }
};

/// The linear function that is nearest to the values in the sense of least squares, flattened as far as it takes to
/// stay between their extremes at the points. So it is exact for linear data, and positive for positive data.
/// The points are those of a vertex, an edge, a face or a cell, which have the `dimension` 0 to 3.
LinearFit fit_linear(std::span<const Vec3> points, std::span<const double> values, int dimension);

} // namespace polyvem::fields
