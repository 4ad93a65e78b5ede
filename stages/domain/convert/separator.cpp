#include "stages/domain/convert/separator.hpp"

#include <algorithm>
#include <limits>

namespace polyvem::conversion {

std::span<const Separator::Triangle> Separator::triangles_of(std::span<const Vec3> polygon, const Vec3& area,
                                                             const Vec3& behind, const Vec3& in_front) {
    const auto count = static_cast<int>(polygon.size());
    if (count > most_points) {
        return {};
    }
    for (int first = count - 2; first >= 0; --first) {
        spans_[first][first + 1].smallest_cone = std::numeric_limits<double>::infinity();
        const Vec3& origin = polygon[first];
        for (int last = first + 2; last < count; ++last) {
            // Six times the volume of the cone over a triangle is the product of one of these and its third point.
            const Vec3 to_behind = cross(polygon[last] - origin, origin - behind);
            const Vec3 to_front = cross(polygon[last] - origin, in_front - origin);
            Span best{0, first + 1};
            for (int apex = first + 1; apex < last; ++apex) {
                const Vec3 side = polygon[apex] - origin;
                const double smallest = std::min({dot(side, to_behind), dot(side, to_front),
                                                  spans_[first][apex].smallest_cone, spans_[apex][last].smallest_cone});
                best.apex = smallest > best.smallest_cone ? apex : best.apex;
                best.smallest_cone = std::max(best.smallest_cone, smallest);
            }
            spans_[first][last] = best;
        }
    }
    // Volumes, unlike angles, judge a stretched mesh as they judge an even one.
    constexpr double least_share_of_mean = 0.03;
    const double mean_cone = std::abs(dot(area, in_front - behind)) / (count - 2);
    triangles_.clear();
    if (spans_[0][count - 1].smallest_cone > least_share_of_mean * mean_cone) {
        collect(0, count - 1);
    }
    return triangles_;
}

void Separator::collect(int first, int last) {
    if (last - first > 1) {
        const int apex = spans_[first][last].apex;
        triangles_.emplace_back() = {first, apex, last};
        collect(first, apex);
        collect(apex, last);
    }
}

} // namespace polyvem::conversion
