#pragma once

#include "framework/support/vec3.hpp"

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace polyvem::conversion {

/// Cuts the warped polygon between two cells of the dual into triangles that have the vertex of one cell behind them
/// and that of the other in front. If all faces are like that, each cell is star-shaped about its vertex, and no cells
/// overlap.
class Separator {
public:
    using Triangle = std::array<int, 3>;

    /// Positions in the polygon, valid until the next call; none if there are no such triangles. The first triangle has
    /// the first and the last point as its first and last. `area` is the polygon's area vector.
    std::span<const Triangle> triangles_of(std::span<const Vec3> polygon, const Vec3& area, const Vec3& behind,
                                           const Vec3& in_front);

private:
    /// The search is cubic in the number of points.
    static constexpr int most_points = 24;

    /// The best way to fill the polygon from one point to a later one: that whose smallest cone is largest.
    struct Span {
        double smallest_cone;
        int apex;
    };

    void collect(int first, int last);

    std::array<std::array<Span, most_points>, most_points> spans_{};
    std::vector<Triangle> triangles_;
};

} // namespace polyvem::conversion
