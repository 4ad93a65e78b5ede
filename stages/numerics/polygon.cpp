#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

namespace polyvem {
namespace {

/// Cuts one triangle after another off a polygon; `ring` is what is left of it.
class EarClipper {
public:
    EarClipper(std::span<const Vec3> polygon, std::vector<int>& ring) : polygon_(polygon), ring_(ring) {
        const Vec3 area = area_vector(polygon);
        normal_ = squared_norm(area) > 0 ? area / norm(area) : area;
        ring_.resize(polygon.size());
        std::iota(ring_.begin(), ring_.end(), 0);
    }

    std::array<int, 3> clip() {
        const std::size_t tip = ring_.size() == 3 ? 1 : find_ear();
        const std::array<int, 3> triangle = corner(tip);
        ring_.erase(ring_.begin() + static_cast<std::ptrdiff_t>(tip));
        start_ = tip + 1; // Going round, rather than fanning out, gives rounder triangles.
        return triangle;
    }

private:
    std::array<int, 3> corner(std::size_t tip) const {
        const std::size_t count = ring_.size();
        return {ring_[(tip + count - 1) % count], ring_[tip], ring_[(tip + 1) % count]};
    }

    double turn(const Vec3& a, const Vec3& b, const Vec3& c) const { return dot(cross(b - a, c - a), normal_); }

    /// `margin` keeps vertices that are collinear but for rounding from making a triangle.
    bool is_ear(std::size_t tip, double margin) const {
        const std::array<int, 3> triangle = corner(tip);
        const Vec3& a = polygon_[triangle[0]];
        const Vec3& b = polygon_[triangle[1]];
        const Vec3& c = polygon_[triangle[2]];
        const double area = turn(a, b, c);
        if (area <= margin * std::sqrt(squared_norm(a - b) * squared_norm(c - b))) {
            return false;
        }
        const double slack = -margin * area;
        return std::none_of(ring_.begin(), ring_.end(), [&](int other) {
            const Vec3& p = polygon_[other];
            return p != a && p != b && p != c && turn(c, a, p) >= slack && turn(a, b, p) >= slack &&
                   turn(b, c, p) >= slack;
        });
    }

    std::size_t find_ear() const {
        for (const double margin : {1e-3, 1e-7, 1e-13}) {
            for (std::size_t step = 0; step < ring_.size(); ++step) {
                const std::size_t tip = (start_ + step) % ring_.size();
                if (is_ear(tip, margin)) {
                    return tip;
                }
            }
        }
        return smallest_corner();
    }

    /// For an outline that is degenerate or crosses itself. Signed areas still add up.
    std::size_t smallest_corner() const {
        std::size_t best = 0;
        double least = std::numeric_limits<double>::infinity();
        for (std::size_t tip = 0; tip < ring_.size(); ++tip) {
            const auto [a, b, c] = corner(tip);
            const double area = std::abs(turn(polygon_[a], polygon_[b], polygon_[c]));
            if (area < least) {
                least = area;
                best = tip;
            }
        }
        return best;
    }

    std::span<const Vec3> polygon_;
    std::vector<int>& ring_;
    Vec3 normal_{};
    std::size_t start_ = 1;
};

} // namespace

Vec3 area_vector(std::span<const Vec3> polygon) {
    Vec3 sum{};
    for (std::size_t i = 2; i < polygon.size(); ++i) {
        sum += cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]);
    }
    return 0.5 * sum;
}

Vec3 vertex_mean(std::span<const Vec3> points) {
    Vec3 sum{};
    for (const Vec3& point : points) {
        sum += point - points[0];
    }
    return points[0] + sum / static_cast<double>(points.size());
}

double diameter_of(std::span<const Vec3> points) {
    double largest = 0;
    for (std::size_t i = 1; i < points.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            largest = std::max(largest, squared_norm(points[i] - points[j]));
        }
    }
    return std::sqrt(largest);
}

double distance_from_flat(std::span<const Vec3> polygon) {
    const Vec3 area = area_vector(polygon);
    double lowest = 0;
    double highest = 0;
    double sum = 0;
    for (const Vec3& vertex : polygon) {
        const double height = dot(vertex - polygon[0], area);
        lowest = std::min(lowest, height);
        highest = std::max(highest, height);
        sum += height;
    }
    const double mean = sum / static_cast<double>(polygon.size());
    return highest > lowest ? std::max(highest - mean, mean - lowest) / norm(area) : 0;
}

bool encloses(std::span<const Vec3> polygon, const Vec3& normal, const Vec3& point) {
    // Counts the edges that a ray from the point crosses.
    const Vec3 along = cross(normal, std::abs(normal.x) < std::abs(normal.y) ? Vec3{1, 0, 0} : Vec3{0, 1, 0});
    const Vec3 across = cross(normal, along);
    bool inside = false;
    Vec3 from = polygon.back() - point;
    for (const Vec3& vertex : polygon) {
        const Vec3 to = vertex - point;
        const bool rises = dot(to, across) > 0;
        if (rises != (dot(from, across) > 0) && rises == (dot(cross(from, to), normal) > 0)) {
            inside = !inside;
        }
        from = to;
    }
    return inside;
}

double distance_to_outline(std::span<const Vec3> polygon, const Vec3& normal, const Vec3& point) {
    const auto seen = [&](const Vec3& vertex) { return vertex - point - dot(vertex - point, normal) * normal; };
    double least = std::numeric_limits<double>::infinity();
    Vec3 from = seen(polygon.back());
    for (const Vec3& vertex : polygon) {
        const Vec3 to = seen(vertex);
        const Vec3 edge = to - from;
        const double share = from == to ? 0 : std::clamp(-dot(from, edge) / squared_norm(edge), 0.0, 1.0);
        least = std::min(least, squared_norm(from + share * edge));
        from = to;
    }
    return std::sqrt(least);
}

void triangulate(std::span<const Vec3> polygon, std::vector<std::array<int, 3>>& triangles) {
    triangles.clear();
    if (polygon.size() == 3) {
        triangles.push_back({0, 1, 2});
        return;
    }
    thread_local std::vector<int> ring;
    EarClipper clipper(polygon, ring);
    while (triangles.size() + 2 < polygon.size()) {
        triangles.push_back(clipper.clip());
    }
}

} // namespace polyvem
