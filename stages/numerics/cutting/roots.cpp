#include "stages/numerics/cutting/roots.hpp"

#include "stages/numerics/cutting/loops.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace polyvem::cutting {
namespace {

/// From three points of the zero, a `step` apart, which are found along a rough normal.
Vec3 normal_by_roots(const Formula& formula, const Vec3& point, const Vec3& rough, double step) {
    const Vec3 first = unit(cross(rough, std::abs(rough.x) < 0.6 ? Vec3{1, 0, 0} : Vec3{0, 1, 0}));
    const std::array<Vec3, 3> shifts{Vec3{}, step * first, step * cross(rough, first)};
    std::array<Vec3, 3> roots{};
    for (std::size_t i = 0; i < shifts.size(); ++i) {
        const Vec3 below = point + shifts[i] - 3 * step * rough;
        const Vec3 above = point + shifts[i] + 3 * step * rough;
        const std::array values{value_at(formula, below), value_at(formula, above)};
        if (!(values[0] < 0 && values[1] > 0)) {
            return rough;
        }
        roots[i] = shifts[i] + 6 * step * find_root(formula, below, above, values) * rough;
    }
    return unit(cross(roots[1] - roots[0], roots[2] - roots[0]));
}

} // namespace

double value_at(const Formula& formula, const Vec3& point) {
    const std::array<double, 3> place{point.x, point.y, point.z};
    return formula.limit(place, place);
}

Formula::Range bounds_in(const Formula& formula, const BoundingBox& box) {
    return formula.bounds(std::array<Formula::Range, 3>{
        {{box.lower.x, box.upper.x}, {box.lower.y, box.upper.y}, {box.lower.z, box.upper.z}}});
}

Vec3 gradient_at(const Formula& formula, const Vec3& point, double step) {
    Vec3 gradient{};
    for (int axis = 0; axis < 3; ++axis) {
        Vec3 shift{};
        shift[axis] = step;
        gradient[axis] = (value_at(formula, point + shift) - value_at(formula, point - shift)) / (2 * step);
    }
    return gradient;
}

Vec3 normal_at(const Formula& formula, const Vec3& point, double size) {
    const double step = 1e-6 * size + 100 * rounding_at(point);
    const Vec3 gradient = gradient_at(formula, point, step);
    const Vec3 normal = unit(gradient);
    const double expected = 4 * step * norm(gradient);
    const bool is_linear = std::abs(value_at(formula, point + 4 * step * normal) - expected) <= 0.1 * expected;
    return is_linear ? normal : normal_by_roots(formula, point, normal, step);
}

// False position with the Illinois rule. A step that fails to halve the bracket a few times over is a bisection, so
// that a jump is found too.
double find_root(const Formula& formula, const Vec3& from, const Vec3& to, std::array<double, 2> value) {
    std::array<double, 2> end{0, 1};
    const double small = 1e-9 * std::min(std::abs(value[0]), std::abs(value[1]));
    const Sign first_sign = sign_of(value[0]);
    double share = -1;
    double earlier_width = 2;
    int last_moved = -1;
    for (int step = 0; step < 250; ++step) {
        const double width = end[1] - end[0];
        const bool is_slow = step % 4 == 3 && width > 0.5 * std::exchange(earlier_width, width);
        const double guess = end[0] + width * (is_slow ? 0.5 : value[0] / (value[0] - value[1]));
        const double last = std::exchange(share, guess);
        const double found = formula(from + share * (to - from));
        if (found == 0 || width < 1e-15) {
            break;
        }
        // Only a value that is small beside those at the ends shows that a short step is the last.
        if (std::abs(share - last) < 1e-14 && std::abs(found) < small) {
            break;
        }
        const int moved = sign_of(found) == first_sign ? 0 : 1;
        value[1 - moved] *= moved == last_moved ? 0.5 : 1;
        end[moved] = share;
        value[moved] = found;
        last_moved = moved;
    }
    return share;
}

// Splits the stretches that the bounds of the formula do not clear, the longest first.
std::optional<double> find_sign(const Formula& formula, const Vec3& from, const Vec3& to, int sign, double least) {
    constexpr std::size_t most_stretches = 1000;
    const double shortest = 1e-10 + rounding_at(from) / norm(to - from);
    const auto at = [&](double share) { return from + share * (to - from); };
    thread_local std::vector<std::array<double, 2>> stretches;
    stretches.assign(1, {0, 1});
    for (std::size_t i = 0; i < std::min(stretches.size(), most_stretches); ++i) {
        const auto [first, last] = stretches[i];
        const Formula::Range range = bounds_in(formula, BoundingBox::of(std::array{at(first), at(last)}));
        if ((sign > 0 ? range.upper : -range.lower) <= least) {
            continue;
        }
        const double middle = first + odd_half * (last - first);
        if (sign * value_at(formula, at(middle)) > least) {
            return middle;
        }
        if (last - first > shortest) {
            stretches.insert(stretches.end(), {{first, middle}, {middle, last}});
        }
    }
    return std::nullopt;
}

std::optional<double> find_rise(const Formula& formula, const Vec3& point, const Vec3& direction, double reach) {
    const auto at = [&](double distance) { return point + distance * direction; };
    const auto search = [&](double from, double to, int sign) -> std::optional<double> {
        if (sign * value_at(formula, at(to)) > 0) {
            return to;
        }
        const std::optional<double> share = find_sign(formula, at(from), at(to), sign);
        return share ? std::optional(from + *share * (to - from)) : std::nullopt;
    };
    const auto root_between = [&](double from, double to) {
        const std::array values{value_at(formula, at(from)), value_at(formula, at(to))};
        return from + (to - from) * find_root(formula, at(from), at(to), values);
    };
    const double here = value_at(formula, point);
    if (!std::isfinite(here)) {
        return std::nullopt;
    }
    const int side = here < 0 ? -1 : 1;
    for (const double share : {1.0 / 256, 1.0 / 64, 1.0 / 16, 0.125, 0.25, 0.5, 1.0}) {
        // From below zero the next change ahead is a rise, and from above it the next change behind.
        const double end = -side * share * reach;
        if (const std::optional<double> other = search(0, end, -side)) {
            return here == 0 ? 0 : root_between(0, *other);
        }
        // The other way, it is the change after the next.
        if (const std::optional<double> other = find_sign(formula, point, at(-end), -side)) {
            if (const std::optional<double> same = search(-end * *other, -end, side)) {
                return root_between(-end * *other, *same);
            }
        }
    }
    return std::nullopt;
}

} // namespace polyvem::cutting
