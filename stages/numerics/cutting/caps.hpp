#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/numerics/cutting/half_edges.hpp"

#include <span>
#include <vector>

namespace polyvem::cutting {

/// Makes the caps of a cut cell: the new faces between its pieces.
class CapMaker {
public:
    /// The surface's normal at a point. A loop within another that turns against it is a hole. One that turns with it
    /// is the other side of a layer.
    using NormalAt = FunctionRef<Vec3(const Vec3&)>;

    /// `rim` has the edges that the caps shall have, counter-clockwise about them. The `loop` of each is 0, and is
    /// overwritten. False if they bound no polygons. A cap with a hole touches itself along a bridge.
    bool make(std::span<const Vec3> points, HalfEdges& rim, NormalAt normal_of, Loops& caps);

private:
    void drop_loose_ends(HalfEdges& rim, std::size_t points);
    bool trace(std::span<const Vec3> points, HalfEdges& rim);
    bool fill(std::span<const Vec3> points, NormalAt normal_of, Loops& caps);

    Loops outlines_;
    std::vector<int> edges_at_;
    std::vector<int> outline_;
};

} // namespace polyvem::cutting
