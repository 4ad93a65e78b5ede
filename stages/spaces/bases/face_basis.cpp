#include "stages/spaces/bases/face_basis.hpp"

#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <limits>

namespace polyvem::bases_stage {

FaceBasisBuilder::FaceBasisBuilder(const Topology& topology, int degree, bool round)
    : topology_(topology),
      degree_(degree),
      round_(round),
      products_(2, 2 * degree),
      quadratic_rule_(segment_rule(2)),
      product_rule_(segment_rule(2 * degree)) {}

// Of all the ways round the face, the one whose vertex numbers come first in dictionary order.
void FaceBasisBuilder::walk(FaceId face) {
    const std::span<const VertexId> vertices = topology_.face_to_vertices[face];
    const std::size_t m = vertices.size();
    struct Walk {
        std::size_t start;
        std::size_t step;
    };
    const auto vertex_at = [&](const Walk& way, std::size_t i) { return vertices[(way.start + i * way.step) % m]; };
    const auto precedes = [&](const Walk& one, const Walk& other) {
        std::size_t i = 0;
        while (i + 1 < m && vertex_at(one, i) == vertex_at(other, i)) {
            ++i;
        }
        return topology_.vertex_number[vertex_at(one, i)] < topology_.vertex_number[vertex_at(other, i)];
    };
    Walk best{0, 1};
    for (std::size_t start = 0; start < m; ++start) {
        for (const Walk way : {Walk{start, 1}, Walk{start, m - 1}}) {
            best = precedes(way, best) ? way : best;
        }
    }
    polygon_.resize(m);
    for (std::size_t i = 0; i < m; ++i) {
        polygon_[i] = topology_.position[vertex_at(best, i)];
    }
}

// The first axis follows a long chord, so on a sliver only the second is steep. It is not the longest, since rounding
// would then choose among the equal chords of a regular face.
Frame FaceBasisBuilder::plane_frame() const {
    constexpr double long_enough = 0.5813;
    const auto distance = [&](const Vec3& point) { return squared_norm(point - polygon_[0]); };
    double farthest = 0;
    for (const Vec3& point : polygon_) {
        farthest = std::max(farthest, distance(point));
    }
    const Vec3 chord = *std::find_if(polygon_.begin(), polygon_.end(), [&](const Vec3& point) {
        return distance(point) >= long_enough * farthest;
    }) - polygon_[0];

    const Vec3 origin = vertex_mean(polygon_);
    const Vec3 across = cross(area_vector(polygon_), chord);
    const double rounding = 8 * std::numeric_limits<double>::epsilon() * (norm(origin) + norm(chord));
    if (!(norm(across) > rounding * farthest)) {
        return {origin, {}};
    }
    const Vec3 first = chord / norm(chord);
    const Vec3 second = across / norm(across);
    return {origin, {first, second, cross(first, second)}};
}

// A monomial is homogeneous, so by the divergence theorem its integral is a sum over the sides of its mean there, times
// the side's area as seen from the origin, times 2 / (2 + degree).
void FaceBasisBuilder::find_means(const Frame& frame, int degree, const SegmentRule& rule) {
    means_.assign(products_.count(degree), 0.0);
    values_.resize(means_.size());
    Vec3 from = frame(polygon_.back());
    for (const Vec3& vertex : polygon_) {
        const Vec3 to = frame(vertex);
        for (const auto& [share, weight] : rule) {
            products_.evaluate(share[0] * from + share[1] * to, values_, weight * cross(from, to).z);
            std::transform(means_.begin(), means_.end(), values_.begin(), means_.begin(), std::plus());
        }
        from = to;
    }
    const double area = means_[0] / 2;
    for (std::size_t i = 0; i < means_.size(); ++i) {
        means_[i] /= area * (2 + products_[i].degree);
    }
}

Frame FaceBasisBuilder::scaled_frame(const Frame& plane) {
    find_means(plane, 2, quadratic_rule_);
    const auto& [first, second, normal] = plane.gradient;
    const double s = means_[1];
    const double t = means_[2];
    const Vec3 centroid = plane.origin + (s * first + t * second);
    if (!round_) {
        const double diameter = diameter_of(polygon_);
        return {centroid, {first / diameter, second / diameter, normal}};
    }
    // Coordinates that are uncorrelated and have variance 1.
    const double s_variance = means_[3] - s * s;
    const double shear = (means_[4] - s * t) / s_variance;
    const double t_variance = means_[5] - t * t - shear * shear * s_variance;
    if (!(s_variance > 0 && t_variance > 0)) {
        return {plane.origin, {}};
    }
    return {centroid, {first / std::sqrt(s_variance), (second - shear * first) / std::sqrt(t_variance), normal}};
}

Frame FaceBasisBuilder::build(FaceId face, TriangleRef gram) {
    walk(face);
    const Frame plane = plane_frame();
    const Frame frame = plane.is_degenerate() ? plane : scaled_frame(plane);
    const bool is_point = frame.is_degenerate();
    if (!is_point) {
        find_means(frame, 2 * degree_, product_rule_);
    }
    for (std::size_t i = 0; i < products_.count(degree_); ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            gram(i, j) = is_point ? static_cast<double>(i == j) : means_[products_.product(i, j)];
        }
    }
    return frame;
}

} // namespace polyvem::bases_stage
