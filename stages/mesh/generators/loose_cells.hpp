#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/mesh.hpp"
#include "stages/mesh/generators/part.hpp"

#include <vector>

namespace polyvem {

/// A block of consecutive cells that know their corners only by key. A cell is written by adding its corners and
/// sides, and then calling `end_cell`.
struct LooseCells {
    static constexpr std::size_t block = 256;

    struct Side {
        std::uint32_t across; ///< The cell's number in the whole mesh, or the code of a wall.
        std::uint32_t end;    ///< In `side_corners`.
    };
    struct Ends {
        std::uint32_t corners = 0;
        std::uint32_t sides = 0;
    };

    std::vector<PointKey> corners;
    std::vector<Slot> side_corners; ///< Positions among the corners of the cell; counter-clockwise from outside.
    std::vector<Side> sides;
    std::vector<Ends> ends{Ends{}}; ///< Of each cell, after those of no cell.

    void end_side(std::uint32_t across) { sides.push_back({across, static_cast<std::uint32_t>(side_corners.size())}); }
    void end_cell() {
        ends.push_back({static_cast<std::uint32_t>(corners.size()), static_cast<std::uint32_t>(sides.size())});
    }
    void shrink();

    std::size_t size() const { return ends.size() - 1; }
    std::span<const PointKey> corners_of(std::size_t cell) const {
        return {corners.data() + ends[cell].corners, corners.data() + ends[cell + 1].corners};
    }
    std::span<const Slot> slots_of(std::size_t side) const {
        return {side_corners.data() + (side == 0 ? 0 : sides[side - 1].end), side_corners.data() + sides[side].end};
    }
};

/// The numbers in the whole mesh of the cells that meet at a point. Unused places hold the code of a wall.
using CellsAtPoint = std::array<std::uint32_t, 6>;

struct WeldRules {
    std::size_t total_cells;
    FunctionRef<CellsAtPoint(const PointKey&)> cells_at;
    FunctionRef<Vec3(const PointKey&)> position;
};

/// The mesh in which corners with equal keys are one point. It checks that the cells agree on every point.
Mesh weld_loose_cells(std::vector<LooseCells> blocks, const WeldRules& rules, const Part& part);

} // namespace polyvem
