#pragma once

#include <cmath>
#include <string>

namespace polyvem {

struct Vec3 {
    double x;
    double y;
    double z;

    constexpr double operator[](int axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }
    constexpr double& operator[](int axis) { return axis == 0 ? x : (axis == 1 ? y : z); }
    constexpr Vec3& operator+=(const Vec3& other) { return *this = {x + other.x, y + other.y, z + other.z}; }
    constexpr Vec3& operator-=(const Vec3& other) { return *this = {x - other.x, y - other.y, z - other.z}; }
    constexpr bool operator==(const Vec3&) const = default;
};

constexpr Vec3 operator+(Vec3 a, const Vec3& b) {
    return a += b;
}
constexpr Vec3 operator-(Vec3 a, const Vec3& b) {
    return a -= b;
}
constexpr Vec3 operator-(const Vec3& a) {
    return {-a.x, -a.y, -a.z};
}
constexpr Vec3 operator*(double factor, const Vec3& a) {
    return {factor * a.x, factor * a.y, factor * a.z};
}
constexpr Vec3 operator/(const Vec3& a, double divisor) {
    return (1 / divisor) * a;
}
constexpr double dot(const Vec3& a, const Vec3& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
constexpr Vec3 cross(const Vec3& a, const Vec3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
constexpr double squared_norm(const Vec3& a) {
    return dot(a, a);
}
inline double norm(const Vec3& a) {
    return std::sqrt(dot(a, a));
}

/// "(x, y, z)", for messages.
std::string to_string(const Vec3& point);

} // namespace polyvem
