#include "stages/numerics/cutting/planes.hpp"

#include "stages/numerics/bounding_box.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace polyvem::cutting {
namespace {

// Distances from a plane are measured in deviations along its normal. That of a box is 0.29 of its length.
constexpr double ample_clearance = 0.5;
constexpr double ample_sine = 0.6;
constexpr double gain_of_alignment = 0.5;
constexpr double all_but_perfect = 0.99 * (1 + gain_of_alignment);

Vec3 times(const std::array<Vec3, 3>& matrix, const Vec3& vector) {
    return {dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)};
}

/// Whether the plane goes through a face, or along an edge of one that does not lie in it.
bool is_met(std::span<const double> heights, Loop face) {
    double lowest = 0;
    double highest = 0;
    int on_plane = 0;
    for (const int corner : face) {
        lowest = std::min(lowest, heights[corner]);
        highest = std::max(highest, heights[corner]);
        on_plane += heights[corner] == 0 ? 1 : 0;
    }
    return (lowest < 0 && highest > 0) || (on_plane > 1 && lowest < highest);
}

} // namespace

std::span<const Plane> PlaneFinder::find(std::span<const Vec3> points, const Loops& faces) {
    points_ = points;
    faces_ = &faces;
    measure();
    list_directions();
    planes_.clear();
    for (const Plane& direction : directions_) {
        const int nearest = rate(centroid_, direction.normal);
        if (planes_.back().score >= all_but_perfect) {
            break;
        }
        if (nearest >= 0) {
            try_through_points(direction.normal, nearest);
            try_between_points(direction.normal);
        }
    }
    for (auto plane = planes_.begin(); plane != planes_.end(); ++plane) { // Few, and ties keep their order.
        std::rotate(std::ranges::upper_bound(planes_.begin(), plane, plane->score, std::greater(), &Plane::score),
                    plane, plane + 1);
    }
    return planes_;
}

/// Sums a signed fan of tetrahedra from the first point.
void PlaneFinder::measure() {
    const Vec3 apex = points_[0];
    double volume = 0;
    Vec3 first{};
    std::array<Vec3, 3> second{};
    normals_.resize(faces_->size());
    areas_.resize(faces_->size());
    for (int face = 0; face < faces_->size(); ++face) {
        const Loop loop = (*faces_)[face];
        const Vec3 area = area_of(points_, loop);
        areas_[face] = norm(area);
        normals_[face] = areas_[face] > 0 ? area / areas_[face] : area;
        if (std::ranges::find(loop, 0) != loop.end()) {
            continue;
        }
        const Vec3 a = points_[loop[0]] - apex;
        for (std::size_t corner = 2; corner < loop.size(); ++corner) {
            const Vec3 b = points_[loop[corner - 1]] - apex;
            const Vec3 c = points_[loop[corner]] - apex;
            const Vec3 sum = a + b + c;
            const double weight = dot(a, cross(b, c));
            volume += weight;
            first += weight * sum;
            second[0] += weight * (a.x * a + b.x * b + c.x * c + sum.x * sum);
            second[1] += weight * (a.y * a + b.y * b + c.y * c + sum.y * sum);
            second[2] += weight * (a.z * a + b.z * b + c.z * c + sum.z * sum);
        }
    }
    const Vec3 shift = first / (4 * volume);
    centroid_ = apex + shift;
    for (int axis = 0; axis < 3; ++axis) {
        covariance_[axis] = second[axis] / (20 * volume) - shift[axis] * shift;
    }
}

double PlaneFinder::variance_along(const Vec3& normal) const {
    return dot(normal, times(covariance_, normal));
}

/// From a high power of the covariance. Where two axes are about equal, any mix of them will do.
Vec3 PlaneFinder::longest_axis() const {
    std::array<Vec3, 3> power = covariance_;
    const double trace = power[0].x + power[1].y + power[2].z;
    for (Vec3& row : power) {
        row = row / trace;
    }
    for (int squaring = 0; squaring < 6; ++squaring) {
        power = {times(power, power[0]), times(power, power[1]), times(power, power[2])};
    }
    return unit(*std::ranges::max_element(power, {}, [](const Vec3& row) { return squared_norm(row); }));
}

/// The normals of the faces along which the cell is longest, and its longest axis.
void PlaneFinder::list_directions() {
    const Vec3 axis = longest_axis();
    size_ = std::sqrt(variance_along(axis));
    tolerance_ = 1e-11 * size_ + 2 * rounding_at(centroid_);

    directions_.clear();
    constexpr int most_normals = 3;
    for (int count = 0; count < most_normals; ++count) {
        Plane best{centroid_, {}, 0.3 * size_ * size_};
        for (const Vec3& normal : normals_) {
            const auto is_alike = [&](const Plane& other) { return std::abs(dot(other.normal, normal)) > 0.95; };
            // Equal cubes are all cut the same way, whatever their rounding.
            const double score = variance_along(normal) * (1 + 1e-3 * std::abs(dot(normal, {0.8, 0.5, 0.3})));
            if (score > best.score && std::ranges::none_of(directions_, is_alike)) {
                best = {centroid_, normal, score};
            }
        }
        if (best.normal == Vec3{}) {
            break;
        }
        directions_.push_back(best);
    }
    directions_.push_back({centroid_, axis, 0});
}

std::span<const double> PlaneFinder::heights_over(const Plane& plane) {
    heights_.resize(points_.size());
    for (std::size_t i = 0; i < points_.size(); ++i) {
        const double height = dot(points_[i] - plane.point, plane.normal);
        heights_[i] = std::abs(height) > tolerance_ ? height : 0;
    }
    return heights_;
}

int PlaneFinder::rate(const Vec3& point, const Vec3& normal) {
    heights_over({point, normal, 0});
    int nearest = -1;
    double clearance = std::numeric_limits<double>::infinity();
    for (int i = 0; i < std::ssize(heights_); ++i) {
        if (heights_[i] != 0 && std::abs(heights_[i]) < clearance) {
            clearance = std::abs(heights_[i]);
            nearest = i;
        }
    }
    double area = 0;
    double aligned_area = 0;
    double largest_cosine = 0;
    for (int face = 0; face < faces_->size(); ++face) {
        const double cosine = std::abs(dot(normals_[face], normal));
        area += areas_[face];
        aligned_area += cosine < 1e-6 || cosine > 1 - 1e-12 ? areas_[face] : 0;
        if (cosine > largest_cosine && is_met(heights_, (*faces_)[face])) {
            largest_cosine = cosine;
        }
    }
    const double variance = variance_along(normal);
    const double offset = dot(point - centroid_, normal);
    const double room = std::min(1.0, clearance / (ample_clearance * std::sqrt(variance)));
    const double width = std::min(1.0, std::sqrt(std::max(0.0, 1 - largest_cosine * largest_cosine)) / ample_sine);
    const double score = variance / (size_ * size_) / (1 + 4 * offset * offset / variance) * room * width *
                         (1 + gain_of_alignment * aligned_area / area);
    planes_.push_back({point, normal, score > 0 ? score : 0});
    return room < 1 ? nearest : -1;
}

/// Shifts the plane to the nearest point, and tilts it to the next two.
void PlaneFinder::try_through_points(Vec3 normal, int nearest) {
    const Vec3 pivot = points_[nearest];
    const int second = rate(pivot, normal);
    if (second < 0) {
        return;
    }
    const Vec3 hinge = unit(points_[second] - pivot);
    normal -= dot(normal, hinge) * hinge;
    if (norm(normal) < 0.5) {
        return;
    }
    if (const int third = rate(pivot, unit(normal)); third >= 0) {
        rate(pivot, unit(cross(hinge, points_[third] - pivot)));
    }
}

/// Shifts the plane into a wide gap between the points.
void PlaneFinder::try_between_points(const Vec3& normal) {
    heights_over({centroid_, normal, 0});
    levels_ = heights_;
    std::ranges::sort(levels_);
    const double variance = variance_along(normal);
    double best = 0;
    double shift = 0;
    for (std::size_t i = 1; i < levels_.size(); ++i) {
        const double half = std::min(0.5 * (levels_[i] - levels_[i - 1]), ample_clearance * std::sqrt(variance));
        const double level = std::max(levels_[i - 1] + half, std::min(0.0, levels_[i] - half));
        if (const double score = half / (1 + 4 * level * level / variance); score > best) {
            best = score;
            shift = level;
        }
    }
    rate(centroid_ + shift * normal, normal);
}

} // namespace polyvem::cutting
