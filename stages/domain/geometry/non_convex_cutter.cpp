#include "stages/domain/geometry/non_convex_cutter.hpp"

#include "stages/numerics/polygon.hpp"

#include <numbers>

namespace polyvem::geometry_stage {
namespace {
constexpr double share_within_plane = 1e-13; ///< Of the diameter.
constexpr std::size_t most_cut_points = std::numeric_limits<Slot>::max();
} // namespace

bool NonConvexCutter::cut(const Topology& topology, CellId cell, const CellFan& fan) {
    points_.assign(fan.points().begin(), fan.points().end());
    vertex_count_ = points_.size();
    negligible_ = fan.negligible();
    tolerance_ = share_within_plane * fan.diameter() + rounding_at(fan.origin());
    triangulate_surface(topology, cell);
    return fan_from_a_vertex() || fan_from_new_point(fan.moments().first / fan.moments().volume) || fan_from_kernel() ||
           cut_into_convex_pieces();
}

Moments NonConvexCutter::moments() const {
    Moments total{};
    for (const Tetrahedron& corners : tetrahedra_) {
        const double volume = determinant(corners) / 6;
        Vec3 sum{};
        SymmetricTensor squares{};
        for (const Slot corner : corners) {
            sum += points_[corner];
            squares += SymmetricTensor::outer(points_[corner]);
        }
        total.volume += volume;
        total.first += (volume / 4) * sum;
        total.second += (volume / 20) * (squares + SymmetricTensor::outer(sum));
    }
    return total;
}

void NonConvexCutter::triangulate_surface(const Topology& topology, CellId cell) {
    surface_.clear();
    candidates_.clear();
    for (std::size_t vertex = 0; vertex < vertex_count_; ++vertex) {
        candidates_.emplace_back(0, static_cast<Slot>(vertex));
    }
    const Slot* slots = topology.corner_to_slot[cell].data();
    const std::int8_t* outward = topology.outward[cell].data();
    for (const FaceId face : topology.cell_to_faces[cell]) {
        const int size = static_cast<int>(topology.face_to_vertices.rows.size_of(face));
        // The way round follows the user's numbers: a face between ranks is stored backward on one of them.
        const std::span<const VertexId> vertices = topology.face_to_vertices[face];
        const bool backward = topology.vertex_number[vertices.back()] < topology.vertex_number[vertices[1]];
        const auto slot_at = [&](int i) { return slots[backward && i > 0 ? size - i : i]; };
        const bool points_out = (*outward > 0) != backward;
        polygon_.clear();
        for (int i = 0; i < size; ++i) {
            polygon_.push_back(points_[slot_at(i)]);
            candidates_[slots[i]].first -= size - 2;
        }
        triangulate(polygon_, triangles_);
        for (const auto& [a, b, c] : triangles_) {
            surface_.push_back({slot_at(a), slot_at(points_out ? b : c), slot_at(points_out ? c : b)});
        }
        slots += size;
        ++outward;
    }
}

double NonConvexCutter::determinant(const Tetrahedron& corners) const {
    const Vec3& apex = points_[corners[0]];
    return dot(points_[corners[1]] - apex, cross(points_[corners[2]] - apex, points_[corners[3]] - apex));
}

/// The signed tetrahedra of a fan cover each point of the cell once and no other; so if none is negative, all lie
/// inside.
bool NonConvexCutter::fan_from(std::size_t apex) {
    tetrahedra_.clear();
    for (const auto& [a, b, c] : surface_) {
        const Tetrahedron corners{static_cast<Slot>(apex), a, b, c};
        const double size = determinant(corners);
        if (size < -negligible_) {
            return false;
        }
        if (size > negligible_) {
            tetrahedra_.push_back(corners);
        }
    }
    return true;
}

bool NonConvexCutter::fan_from_a_vertex() {
    constexpr std::size_t most_tries = 32;
    std::sort(candidates_.begin(), candidates_.end());
    candidates_.resize(std::min(most_tries, candidates_.size()));
    return std::any_of(candidates_.begin(), candidates_.end(),
                       [&](const auto& entry) { return fan_from(entry.second); });
}

bool NonConvexCutter::fan_from_new_point(const Vec3& point) {
    points_.resize(vertex_count_);
    points_.push_back(point);
    return fan_from(vertex_count_);
}

/// The kernel is what lies behind every face.
bool NonConvexCutter::fan_from_kernel() {
    ConvexPiece kernel(BoundingBox::of(points_));
    for (const Fragment& fragment : whole_surface()) {
        kernel = kernel.below(fragment.plane, tolerance_);
    }
    return !kernel.empty() && fan_from_new_point(kernel.centre());
}

bool NonConvexCutter::cut_into_convex_pieces() {
    points_.resize(vertex_count_);
    tetrahedra_.clear();
    const BoundingBox box = BoundingBox::of(points_);
    divide(ConvexPiece(box), whole_surface());

    // Where faces cross, the surface encloses some space twice or inside out, and the volumes differ.
    double enclosed = 0;
    double area = 0;
    for (const auto& [a, b, c] : surface_) {
        area += 0.5 * norm(cross(points_[b] - points_[a], points_[c] - points_[a]));
        enclosed += determinant({0, a, b, c});
    }
    double filled = 0;
    for (const Tetrahedron& corners : tetrahedra_) {
        filled += determinant(corners);
    }
    // Each knife may also shift the surface by its tolerance, which in a thin cell of many faces is the larger part.
    const double shift = static_cast<double>(surface_.size()) * share_within_plane * norm(box.size());
    const double allowed = 1e-10 * enclosed + 100 * negligible_ + 6 * area * shift;
    return points_.size() <= most_cut_points && std::abs(filled - enclosed) <= allowed;
}

/// `fragments` is the surface within the piece. Once there is none, the piece is wholly inside the cell or outside it.
void NonConvexCutter::divide(const ConvexPiece& piece, std::vector<Fragment> fragments) {
    if (piece.empty() || points_.size() > most_cut_points) {
        return;
    }
    if (fragments.empty()) {
        if (winding_number(piece.centre()) > 0.5) {
            add_piece(piece);
        }
        return;
    }
    const Plane knife = fragments.back().plane;
    fragments.pop_back();
    for (const Plane& plane : {knife, knife.flipped()}) {
        std::vector<Fragment> below;
        for (const Fragment& fragment : fragments) {
            clip_polygon(fragment.polygon, plane, tolerance_, polygon_);
            const auto is_below = [&](const Vec3& at) { return plane.height(at) < -tolerance_; };
            if (std::any_of(polygon_.begin(), polygon_.end(), is_below)) {
                below.push_back({fragment.plane, polygon_});
            }
        }
        divide(piece.below(plane, tolerance_), std::move(below));
    }
}

void NonConvexCutter::add_piece(const ConvexPiece& piece) {
    const auto first_new = static_cast<std::ptrdiff_t>(points_.size());
    const auto slot_of = [&](const Vec3& point) {
        const auto index = std::find(points_.begin() + first_new, points_.end(), point) - points_.begin();
        if (index == std::ssize(points_)) {
            points_.push_back(point);
        }
        return static_cast<Slot>(index);
    };
    const Vec3 apex = piece.face(0)[0];
    for (std::size_t index = 1; index < piece.face_count(); ++index) {
        const std::span<const Vec3> face = piece.face(index);
        for (std::size_t i = 2; i < face.size(); ++i) {
            if (dot(face[0] - apex, cross(face[i - 1] - apex, face[i] - apex)) > negligible_) {
                tetrahedra_.push_back({slot_of(apex), slot_of(face[0]), slot_of(face[i - 1]), slot_of(face[i])});
            }
        }
    }
}

/// The largest triangles come last and cut first: their planes are the best known.
std::vector<NonConvexCutter::Fragment> NonConvexCutter::whole_surface() const {
    std::vector<Fragment> fragments;
    for (const auto& [a, b, c] : surface_) {
        std::vector<Vec3> triangle{points_[a], points_[b], points_[c]};
        const Vec3 area = area_vector(triangle);
        if (norm(area) > tolerance_ * diameter_of(triangle)) {
            fragments.push_back({{points_[a], area / norm(area)}, std::move(triangle)});
        }
    }
    std::stable_sort(fragments.begin(), fragments.end(), [](const Fragment& a, const Fragment& b) {
        return squared_norm(area_vector(a.polygon)) < squared_norm(area_vector(b.polygon));
    });
    return fragments;
}

/// The solid angles of the triangles (Van Oosterom and Strackee), in whole spheres.
double NonConvexCutter::winding_number(const Vec3& point) const {
    double half_angles = 0;
    for (const std::array<Slot, 3>& triangle : surface_) {
        const Vec3 a = points_[triangle[0]] - point;
        const Vec3 b = points_[triangle[1]] - point;
        const Vec3 c = points_[triangle[2]] - point;
        const double below =
            norm(a) * norm(b) * norm(c) + dot(a, b) * norm(c) + dot(b, c) * norm(a) + dot(c, a) * norm(b);
        half_angles += std::atan2(dot(a, cross(b, c)), below);
    }
    return half_angles / (2 * std::numbers::pi);
}

} // namespace polyvem::geometry_stage
