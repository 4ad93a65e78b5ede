#pragma once

#include "stages/components/conditions.hpp"

namespace polyvem {

/// value + gradient . (x - origin), or a functional on such polynomials: the numbers that it gives 1 and x - origin.
struct Linear {
    double value;
    Vec3 gradient;

    constexpr Linear& operator+=(const Linear& other) {
        return *this = {value + other.value, gradient + other.gradient};
    }
};

constexpr Linear operator*(double factor, const Linear& p) {
    return {factor * p.value, factor * p.gradient};
}

constexpr double dot(const Linear& p, const Linear& q) {
    return p.value * q.value + dot(p.gradient, q.gradient);
}

/// The bilinear form with these moments, as a functional: q -> the integral of c p q.
constexpr Linear operator*(const Moments& c, const Linear& p) {
    return {c.zeroth * p.value + dot(c.first, p.gradient), p.value * c.first + c.second * p.gradient};
}

/// Adds a weighted point at `offset` from the origin.
constexpr void add_point(Moments& moments, const Vec3& offset, double weight) {
    moments.zeroth += weight;
    moments.first += weight * offset;
    moments.second += weight * SymmetricTensor::outer(offset);
}

/// The same moments about the point at `offset` from their origin.
constexpr Moments moved_to(const Moments& c, const Vec3& offset) {
    // With r' = r - offset: r' r'^T = r r^T - (r offset^T + offset r^T) + offset offset^T.
    const Vec3& a = offset;
    const Vec3 b = 0.5 * c.zeroth * offset - c.first;
    const SymmetricTensor change{2 * a.x * b.x,         2 * a.y * b.y,         2 * a.z * b.z,
                                 a.x * b.y + a.y * b.x, a.x * b.z + a.z * b.x, a.y * b.z + a.z * b.y};
    return {c.zeroth, c.first - c.zeroth * offset, c.second + change};
}

} // namespace polyvem
