#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace polyvem {

/// A point of a rule on a simplex. Points lie inside; weights are positive and add up to 1.
template <std::size_t Corners>
struct QuadraturePoint {
    std::array<double, Corners> barycentric;
    double weight;
};

using SegmentRule = std::vector<QuadraturePoint<2>>;
using TriangleRule = std::vector<QuadraturePoint<3>>;
using TetrahedronRule = std::vector<QuadraturePoint<4>>;

/// Each is exact for polynomials up to `degree`.
SegmentRule segment_rule(int degree);
TriangleRule triangle_rule(int degree);
TetrahedronRule tetrahedron_rule(int degree);

/// Gauss and Lobatto's rule, whose first and last points are the ends. It is exact up to degree 2 points - 3.
SegmentRule lobatto_rule(int points);

/// Beyond this a tetrahedron takes over 9,000 points.
inline constexpr int highest_quadrature_degree = 41;

} // namespace polyvem
