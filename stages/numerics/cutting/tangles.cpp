#include "stages/numerics/cutting/tangles.hpp"

#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace polyvem::cutting {
namespace {

/// Of a volume, an area, or a narrow angle between two faces.
constexpr double least_share_kept = 0.15;

} // namespace

std::span<const int> TangleFinder::find(std::span<const Vec3> before, std::span<const Vec3> after,
                                        const Loops& triangles) {
    before_ = before;
    after_ = after;
    blamed_.clear();
    normals_before_.clear();
    normals_after_.clear();
    const Vec3 middle = vertex_mean(after);
    double volume_before = 0;
    double volume_after = 0;
    bool middle_sees_all = true;
    for (int i = 0; i < triangles.size(); ++i) {
        const Loop triangle = triangles[i];
        const Vec3 old_area = area_of(before, triangle);
        const Vec3 area = area_of(after, triangle);
        normals_before_.push_back(unit(old_area));
        normals_after_.push_back(unit(area));
        volume_before += dot(old_area, before[triangle[0]] - middle);
        volume_after += dot(area, after[triangle[0]] - middle);
        middle_sees_all = middle_sees_all && dot(area, after[triangle[0]] - middle) > 0;
        if (dot(area, old_area) < least_share_kept * squared_norm(old_area)) {
            blame(triangle);
        }
    }
    edges_.reset(after.size(), triangles);
    find_folds(triangles);
    if (!middle_sees_all) {
        find_piercings(triangles);
    }
    if (blamed_.empty() && volume_after < least_share_kept * volume_before) {
        blame(triangles.corners);
    }
    return blamed_;
}

bool TangleFinder::is_sound(std::span<const Vec3> points, const Loops& triangles) {
    after_ = points;
    blamed_.clear();
    normals_after_.clear();
    for (int i = 0; i < triangles.size(); ++i) {
        normals_after_.push_back(unit(area_of(points, triangles[i])));
    }
    edges_.reset(points.size(), triangles);
    for (const HalfEdges::Edge& edge : edges_.all()) {
        const int other = edges_.loop_with(edge.to, edge.from);
        if (other < 0 || edges_.loop_with(edge.from, edge.to) != edge.loop ||
            norm(normals_after_[edge.loop] + normals_after_[other]) < 1e-6) {
            return false;
        }
    }
    find_piercings(triangles);
    return blamed_.empty();
}

bool TangleFinder::has_moved(Loop corners) const {
    return std::ranges::any_of(corners, [&](int corner) { return before_[corner] != after_[corner]; });
}

void TangleFinder::find_folds(const Loops& triangles) {
    using std::numbers::pi;
    for (const HalfEdges::Edge& edge : edges_.all()) {
        const int other = edge.from < edge.to ? edges_.loop_with(edge.to, edge.from) : -1;
        if (other < 0 || !(has_moved(triangles[edge.loop]) || has_moved(triangles[other]))) {
            continue;
        }
        // 0 where the surface goes straight on, and pi or -pi where it folds back onto itself.
        const auto bend = [&](std::span<const Vec3> points, const std::vector<Vec3>& normals) {
            return std::atan2(dot(cross(normals[edge.loop], normals[other]), unit(points[edge.to] - points[edge.from])),
                              dot(normals[edge.loop], normals[other]));
        };
        const double old_bend = bend(before_, normals_before_);
        const double new_bend = bend(after_, normals_after_);
        if (std::abs(new_bend - old_bend) > pi ||
            pi - std::abs(new_bend) < least_share_kept * std::min(0.5, pi - std::abs(old_bend))) {
            blame(triangles[edge.loop]);
            blame(triangles[other]);
        }
    }
}

void TangleFinder::find_piercings(const Loops& triangles) {
    heights_.resize(after_.size());
    for (int i = 0; i < triangles.size(); ++i) {
        const Loop triangle = triangles[i];
        const Vec3& normal = normals_after_[i];
        const double tolerance = 1e-9 * norm(after_[triangle[1]] - after_[triangle[0]]);
        std::ranges::transform(after_, heights_.begin(),
                               [&](const Vec3& point) { return dot(point - after_[triangle[0]], normal); });
        for (const int corner : triangle) {
            heights_[corner] = 0;
        }
        for (const HalfEdges::Edge& edge : edges_.all()) {
            if (heights_[edge.from] >= -tolerance || heights_[edge.to] <= tolerance) {
                continue;
            }
            const double share = heights_[edge.from] / (heights_[edge.from] - heights_[edge.to]);
            const Vec3 hit = after_[edge.from] + share * (after_[edge.to] - after_[edge.from]);
            bool is_inside = true;
            for_each_edge(triangle, [&](int from, int to) {
                const Vec3 along = after_[to] - after_[from];
                is_inside = is_inside && dot(cross(along, hit - after_[from]), normal) >= -1e-9 * squared_norm(along);
            });
            if (is_inside) {
                blame(triangle);
                blame(std::array{edge.from, edge.to});
            }
        }
    }
}

} // namespace polyvem::cutting
