#include "stages/numerics/fields/linear_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace polyvem::fields {
namespace {

/// Perpendicular unit vectors, each towards the point that is furthest from the span of those before it.
std::array<Vec3, 3> spanning_directions(std::span<const Vec3> points) {
    const auto furthest = [&](const auto& part_of) {
        Vec3 longest{};
        for (const Vec3& point : points) {
            const Vec3 part = part_of(point - points.front());
            longest = squared_norm(part) > squared_norm(longest) ? part : longest;
        }
        return longest == Vec3{} ? longest : longest / norm(longest);
    };
    const Vec3 first = furthest([](const Vec3& offset) { return offset; });
    const Vec3 second = furthest([&](const Vec3& offset) { return offset - dot(offset, first) * first; });
    return {first, second, cross(first, second)};
}

} // namespace

LinearFit fit_linear(std::span<const Vec3> points, std::span<const double> values, int dimension) {
    const auto sum_of = [&](const auto& term) {
        auto sum = term(0);
        for (std::size_t i = 1; i < points.size(); ++i) {
            sum += term(i);
        }
        return sum;
    };
    const auto count = static_cast<double>(points.size());
    LinearFit fit{.value = values[0] + sum_of([&](std::size_t i) { return values[i] - values[0]; }) / count,
                  .centre = points[0] + sum_of([&](std::size_t i) { return points[i] - points[0]; }) / count};

    // Gram-Schmidt on the coordinates along the directions. Normal equations would lose thin cells.
    std::array<Vec3, 3> directions = spanning_directions(points);
    const auto along = [&](int axis, std::size_t i) { return dot(directions[axis], points[i] - fit.centre); };
    for (int axis = 0; axis < dimension; ++axis) {
        const double square = sum_of([&](std::size_t i) { return along(axis, i) * along(axis, i); });
        if (square == 0) {
            break;
        }
        const auto share_of = [&](const auto& function) {
            return sum_of([&](std::size_t i) { return along(axis, i) * function(i); }) / square * directions[axis];
        };
        fit.gradient += share_of([&](std::size_t i) { return values[i] - fit(points[i]); });
        for (int later = axis + 1; later < dimension; ++later) {
            directions[later] -= share_of([&](std::size_t i) { return along(later, i); });
        }
    }

    const auto [lowest, highest] = std::ranges::minmax(values);
    double flattening = 1;
    for (const Vec3& point : points) {
        const double rise = dot(fit.gradient, point - fit.centre);
        const double room = (rise > 0 ? highest : lowest) - fit.value;
        flattening = std::abs(rise) > std::abs(room) ? std::min(flattening, room / rise) : flattening;
    }
    fit.gradient = flattening * fit.gradient;
    return fit;
}

} // namespace polyvem::fields
