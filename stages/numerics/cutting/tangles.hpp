#pragma once

#include "stages/numerics/cutting/half_edges.hpp"

#include <span>
#include <vector>

namespace polyvem::cutting {

/// Compares a cell of triangles before and after some of its points have moved.
class TangleFinder {
public:
    /// The corners of the triangles that turn over, shrink to little, fold onto a neighbour or cross another; or all
    /// points, if the cell loses most of its volume. The triangles point outward.
    std::span<const int> find(std::span<const Vec3> before, std::span<const Vec3> after, const Loops& triangles);

    /// Whether triangles that have not moved bound a solid: they neither cross nor lie on each other.
    bool is_sound(std::span<const Vec3> points, const Loops& triangles);

private:
    bool has_moved(Loop corners) const;
    void blame(Loop corners) { blamed_.insert(blamed_.end(), corners.begin(), corners.end()); }
    void find_folds(const Loops& triangles);
    void find_piercings(const Loops& triangles);

    std::span<const Vec3> before_;
    std::span<const Vec3> after_;
    std::vector<Vec3> normals_before_;
    std::vector<Vec3> normals_after_;
    HalfEdges edges_;
    std::vector<double> heights_;
    std::vector<int> blamed_;
};

} // namespace polyvem::cutting
