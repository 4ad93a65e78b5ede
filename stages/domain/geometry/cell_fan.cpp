#include "stages/domain/geometry/cell_fan.hpp"

#include "stages/numerics/bounding_box.hpp"

namespace polyvem::geometry_stage {
namespace {
constexpr std::size_t usual_face_size = 8;
} // namespace

// A tetrahedron (0, a, b, c) with determinant d and s = a + b + c has the moments
// d / 6,  d s / 24  and  d (a a' + b b' + c c' + s s') / 120.

void CellFan::spread(CellId cell) {
    const std::span<const VertexId> vertices = topology_.cell_to_vertices[cell];
    const std::size_t corners = topology_.corner_to_slot.rows.size_of(cell);
    point_count_ = vertices.size();
    if (tetrahedra_.size() < corners + usual_face_size) {
        points_.resize(2 * corners);
        rings_.fill(std::vector<double>(2 * corners));
        triangles_at_.resize(2 * corners);
        triangles_of_face_.resize(2 * corners);
        weights_.resize(2 * corners);
        tetrahedra_.resize(2 * corners);
        determinants_.resize(2 * corners);
    }
    if (corners == 12 && point_count_ == 4) {
        spread_tetrahedron(cell);
        return;
    }
    origin_ = topology_.position[vertices[list_triangles(cell)]];
    for (std::size_t i = 0; i < point_count_; ++i) {
        points_[i] = topology_.position[vertices[i]] - origin_;
        weights_[i] = 0;
    }
    integrate();
    find_diameter();
    drop_flat_tetrahedra();
}

void CellFan::spread_tetrahedron(CellId cell) {
    // The first three vertices are those of the first face; a face between ranks may go round them backward.
    const std::span<const VertexId> vertices = topology_.cell_to_vertices[cell];
    origin_ = topology_.position[vertices[3]];
    const Vec3 a = topology_.position[vertices[0]] - origin_;
    const Vec3 b = topology_.position[vertices[1]] - origin_;
    const Vec3 c = topology_.position[vertices[2]] - origin_;
    const bool outward = (topology_.outward[cell][0] > 0) == (topology_.corner_to_slot[cell][1] == 1);
    const double d = (outward ? 1 : -1) * dot(a, cross(b, c));
    const Vec3 s = a + b + c;
    using Tensor = SymmetricTensor;
    moments_ = {d * (1.0 / 6), (d * (1.0 / 24)) * s,
                (d * (1.0 / 120)) * (Tensor::outer(a) + Tensor::outer(b) + Tensor::outer(c) + Tensor::outer(s))};
    diameter_ = std::sqrt(std::max({squared_norm(a), squared_norm(b), squared_norm(c), squared_norm(a - b),
                                    squared_norm(b - c), squared_norm(c - a)}));
    tetrahedra_[0] = outward ? Tetrahedron{3, 0, 1, 2} : Tetrahedron{3, 0, 2, 1};
    tetrahedron_count_ = 1;
    lies_inside_ = true;
}

/// Takes as the apex the vertex whose faces have the most triangles, and lists those of the other faces.
Slot CellFan::list_triangles(CellId cell) {
    const std::span<const FaceId> faces = topology_.cell_to_faces[cell];
    const std::span<const std::int8_t> outward = topology_.outward[cell];
    const Rows<FaceId>& face_rows = topology_.face_to_vertices.rows;
    const std::span<const Slot> corners = topology_.corner_to_slot[cell];
    // A fill of fixed length has no loop to mispredict; the next face overwrites what is too much.
    std::uint32_t* of_face = triangles_of_face_.data();
    for (const FaceId face : faces) {
        const auto size = static_cast<std::uint32_t>(face_rows.size_of(face));
        std::fill_n(of_face, usual_face_size, size - 2);
        if (size > usual_face_size) {
            std::fill_n(of_face, size, size - 2);
        }
        of_face += size;
    }
    std::fill_n(triangles_at_.begin(), point_count_, 0);
    for (std::size_t i = 0; i < corners.size(); ++i) {
        triangles_at_[corners[i]] += triangles_of_face_[i];
    }
    const std::uint32_t* counts = triangles_at_.data();
    const auto apex = static_cast<Slot>(std::max_element(counts, counts + point_count_) - counts);

    std::size_t count = 0;
    const Slot* slots = corners.data();
    for (std::size_t f = 0; f < faces.size(); ++f) {
        const std::size_t size = face_rows.size_of(faces[f]);
        const std::size_t turn = outward[f] > 0 ? 0 : 1;
        bool has_apex = slots[0] == apex || slots[1] == apex;
        for (std::size_t i = 2; i < size; ++i) {
            has_apex |= slots[i] == apex;
            tetrahedra_[count + i - 2] = {apex, slots[0], slots[i - 1 + turn], slots[i - turn]};
        }
        count += has_apex ? 0 : size - 2;
        slots += size;
    }
    tetrahedron_count_ = count;
    return apex;
}

void CellFan::integrate() {
    double volume = 0;
    Vec3 first{};
    SymmetricTensor second{};
    for (std::size_t t = 0; t < tetrahedron_count_; ++t) {
        const auto [apex, a, b, c] = tetrahedra_[t];
        const double d = dot(points_[a], cross(points_[b], points_[c]));
        const Vec3 s = points_[a] + points_[b] + points_[c];
        determinants_[t] = d;
        volume += d;
        second += d * SymmetricTensor::outer(s);
        weights_[a] += d;
        weights_[b] += d;
        weights_[c] += d;
    }
    for (std::size_t i = 0; i < point_count_; ++i) {
        first += weights_[i] * points_[i];
        second += weights_[i] * SymmetricTensor::outer(points_[i]);
    }
    moments_ = {volume / 6, first / 24, (1.0 / 120) * second};
}

void CellFan::drop_flat_tetrahedra() {
    const double whole = 6 * moments_.volume;
    const double rounding = (rounding_at(origin_) + 1e-15 * diameter_) * diameter_ * diameter_;
    negligible_ = std::min(rounding, 1e-9 * whole);
    std::size_t kept = 0;
    double least = 0;
    for (std::size_t t = 0; t < tetrahedron_count_; ++t) {
        tetrahedra_[kept] = tetrahedra_[t];
        kept += std::abs(determinants_[t]) > negligible_ ? 1 : 0;
        least = std::min(least, determinants_[t]);
    }
    tetrahedron_count_ = kept;
    lies_inside_ = least >= -negligible_;
}

/// All pairs, two at a time: round a ring of the points, each meets the half that follows it. Every loop has the same
/// length, so none is mispredicted.
void CellFan::find_diameter() {
    using Pair = double __attribute__((vector_size(2 * sizeof(double))));
    const std::size_t count = point_count_;
    for (std::size_t i = 0; i < count; ++i) {
        for (int axis = 0; axis < 3; ++axis) {
            rings_[axis][i] = rings_[axis][i + count] = points_[i][axis];
        }
    }
    const auto pair_at = [&](int axis, std::size_t i) { return Pair{rings_[axis][i], rings_[axis][i + 1]}; };
    Pair longest{};
    for (std::size_t i = 0; i < count; i += 2) {
        const Pair from_x = pair_at(0, i);
        const Pair from_y = pair_at(1, i);
        const Pair from_z = pair_at(2, i);
        Pair from_here{};
        for (std::size_t j = i + 1; j <= i + count / 2; ++j) {
            const Pair x = pair_at(0, j) - from_x;
            const Pair y = pair_at(1, j) - from_y;
            const Pair z = pair_at(2, j) - from_z;
            const Pair squared = x * x + y * y + z * z;
            from_here = squared > from_here ? squared : from_here;
        }
        longest = from_here > longest ? from_here : longest;
    }
    diameter_ = std::sqrt(std::max(longest[0], longest[1]));
}

} // namespace polyvem::geometry_stage
