#pragma once

#include "stages/components/topology.hpp"
#include "stages/numerics/symmetric_tensor.hpp"

#include <array>
#include <span>
#include <vector>

namespace polyvem::geometry_stage {

using Tetrahedron = std::array<Slot, 4>;

/// The integrals of 1, x and x x'.
struct Moments {
    double volume;
    Vec3 first;
    SymmetricTensor second;
};

/// One cell after another as a signed fan of tetrahedra from a vertex. The fan integrates polynomials exactly on any
/// cell, and for a convex one it lies inside. Points are relative to the fan's apex.
class CellFan {
public:
    explicit CellFan(const Topology& topology) : topology_(topology) {}

    void spread(CellId cell);

    const Vec3& origin() const { return origin_; }
    std::span<const Vec3> points() const { return {points_.data(), point_count_}; }
    const Moments& moments() const { return moments_; }
    double diameter() const { return diameter_; }

    /// Without the flat ones.
    std::span<const Tetrahedron> tetrahedra() const { return {tetrahedra_.data(), tetrahedron_count_}; }
    /// Whether none of them is negative.
    bool lies_inside() const { return lies_inside_; }
    /// Six times the volume of a tetrahedron that is flat but for rounding.
    double negligible() const { return negligible_; }

private:
    void spread_tetrahedron(CellId cell);
    Slot list_triangles(CellId cell);
    void integrate();
    void drop_flat_tetrahedra();
    void find_diameter();

    const Topology& topology_;
    Vec3 origin_{};
    Moments moments_{};
    double diameter_ = 0;
    double negligible_ = 0;
    bool lies_inside_ = false;

    // These only grow; the counts say how much of them is in use.
    std::size_t point_count_ = 0;
    std::size_t tetrahedron_count_ = 0;
    std::vector<Vec3> points_;
    std::vector<std::uint32_t> triangles_at_;      ///< By vertex: the triangles of the faces that it is in.
    std::vector<double> weights_;                  ///< By vertex.
    std::vector<std::uint32_t> triangles_of_face_; ///< By corner.
    std::array<std::vector<double>, 3> rings_;     ///< By axis: the points, twice over.
    std::vector<Tetrahedron> tetrahedra_;
    std::vector<double> determinants_; ///< By tetrahedron.
};

} // namespace polyvem::geometry_stage
