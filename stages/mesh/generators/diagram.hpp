#pragma once

#include "stages/components/mesh_part.hpp"
#include "stages/mesh/generators/box.hpp"
#include "stages/mesh/generators/seed_grid.hpp"

namespace polyvem {

/// The Voronoi diagram of some seeds in a box. The key of a vertex is the four seeds and walls that meet there, rising.
///
/// Seeds are kept in working coordinates, which start at the low corner of the box and in which they are about ten
/// apart. Voro++'s tolerance is absolute, and this puts it well above rounding and far below any edge that is kept.
class VoronoiDiagram {
public:
    /// For `count` seeds, which `set_seeds` then gives.
    VoronoiDiagram(const Box& box, std::size_t count);
    void set_seeds(Array<Vec3> seeds);

    const Box& box() const { return box_; }
    /// The length in the box of one working unit: a power of two, so that scaling does not round.
    double unit() const { return unit_; }

    // In working coordinates.
    const Vec3& extent() const { return extent_; }
    double spacing() const { return spacing_; }
    const Array<Vec3>& seeds() const { return seeds_; }
    const SeedGrid& grid() const { return grid_; }

    /// The position of a vertex in the box. It depends on the key alone, and not on the cell that asks.
    Vec3 vertex(const PointKey& key) const;

    /// `wanted`, or less if a vertex that moves so far in any direction could fold a cell.
    double safe_reach(const PointKey& key, double wanted) const;

private:
    Vec3 from_first_seed(const PointKey& key) const;

    Box box_;
    double unit_;
    Vec3 extent_;
    double spacing_;
    Array<Vec3> seeds_;
    SeedGrid grid_;
};

/// `move` without what would take a vertex out of the walls in its key.
inline Vec3 along_walls(Vec3 move, const PointKey& key) {
    for (const std::uint32_t code : key) {
        if (is_wall(code)) {
            move[axis_of_wall(code)] = 0;
        }
    }
    return move;
}

} // namespace polyvem
