#pragma once

#include "stages/domain/topology/repair/point_tree.hpp"
#include "stages/domain/topology/sides.hpp"

#include <atomic>

// What sides say about their points. Many threads write to one point, but only in ways whose order does not matter.

namespace polyvem::topology_stage {

using PointFlags = Column<PointId, bool>;

inline void raise_flag(PointFlags& flags, PointId point) {
    std::atomic_ref(flags[point]).store(true, std::memory_order_relaxed);
}

/// Stores the value if `is_better(value, target)`.
template <class T, class IsBetter>
void keep_best(T& target, T value, IsBetter is_better) {
    const std::atomic_ref shared(target);
    T known = shared.load(std::memory_order_relaxed);
    while (is_better(value, known) && !shared.compare_exchange_weak(known, value, std::memory_order_relaxed)) {
    }
}

PointFlags points_among(const Mesh& mesh, Loop points);
PointFlags points_of(const Mesh& mesh, std::span<const SideId> sides);
std::size_t count_flags(const PointFlags& flags);
PointTree tree_of(const Mesh& mesh, const PointFlags& flags);

/// The local size of the mesh, which tolerances follow.
class PointSizes {
public:
    /// Unless asked for `everywhere`, it is known only where points may be welded: on the boundary, on facets and at
    /// empty edges.
    PointSizes(const Mesh& mesh, const Twins& twins, bool everywhere);

    /// Whether an edge at the point has no length, but for the rounding of doubles.
    bool has_empty_edge(PointId point) const { return has_empty_edge_[point]; }
    double longest_edge(PointId point) const { return std::sqrt(longest_[point]); }

    /// No repair takes the point to be anywhere further from where it is, so none closes an edge or a thin cell.
    double leeway(PointId point) const { return 0.1 * std::sqrt(shortest_[point]); }

    /// Lets the leeway heed a length near the point as if it were an edge's. Safe from any thread.
    void heed(PointId point, double length) { keep_best(shortest_[point], length * length, std::less<>()); }

private:
    Column<PointId, double> shortest_; ///< Squared, and without the empty edges.
    Column<PointId, double> longest_;  ///< Squared.
    PointFlags has_empty_edge_;
};

/// How far apart two things of this size may be, at this place, and still be taken to touch.
inline double contact_tolerance(const Mesh& mesh, const Vec3& place, double size) {
    return 1e-5 * size + rounding_at(place, mesh.coordinate_precision);
}

/// The same where the connectivity of the mesh already says that they are meant to. It allows for short decimals.
inline double generous_tolerance(const Mesh& mesh, const Vec3& place, double size) {
    return contact_tolerance(mesh, place, 100 * size);
}

/// The farthest apart that two things were which a repair took to touch, beyond the rounding of their coordinates.
struct WidestGap {
    double width = 0;
    Vec3 place{};

    void include(const Mesh& mesh, const Vec3& at, double gap) {
        if (gap > width && gap > 4 * rounding_at(at, mesh.coordinate_precision)) {
            *this = {gap, at};
        }
    }
};

} // namespace polyvem::topology_stage
