#pragma once

#include "framework/support/vec3.hpp"

#include <array>
#include <cstddef>

namespace polyvem {

/// A symmetric 3 x 3 matrix.
struct SymmetricTensor {
    double xx;
    double yy;
    double zz;
    double xy;
    double xz;
    double yz;

    static constexpr SymmetricTensor isotropic(double value) { return {value, value, value, 0, 0, 0}; }
    /// a a'
    static constexpr SymmetricTensor outer(const Vec3& a) {
        return {a.x * a.x, a.y * a.y, a.z * a.z, a.x * a.y, a.x * a.z, a.y * a.z};
    }

    constexpr double trace() const { return xx + yy + zz; }
    constexpr SymmetricTensor& operator+=(const SymmetricTensor& b) {
        return *this = {xx + b.xx, yy + b.yy, zz + b.zz, xy + b.xy, xz + b.xz, yz + b.yz};
    }

    static constexpr std::size_t width = 6;
    constexpr double number(std::size_t part) const { return std::array{xx, yy, zz, xy, xz, yz}[part]; }
};

constexpr SymmetricTensor operator+(SymmetricTensor a, const SymmetricTensor& b) {
    return a += b;
}
constexpr SymmetricTensor operator*(double factor, const SymmetricTensor& a) {
    return {factor * a.xx, factor * a.yy, factor * a.zz, factor * a.xy, factor * a.xz, factor * a.yz};
}
constexpr Vec3 operator*(const SymmetricTensor& a, const Vec3& v) {
    return {a.xx * v.x + a.xy * v.y + a.xz * v.z, a.xy * v.x + a.yy * v.y + a.yz * v.z,
            a.xz * v.x + a.yz * v.y + a.zz * v.z};
}

} // namespace polyvem
