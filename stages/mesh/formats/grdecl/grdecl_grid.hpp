#pragma once

#include "framework/support/vec3.hpp"
#include "stages/mesh/formats/grdecl/grdecl_deck.hpp"

#include <string>
#include <vector>

namespace polyvem::formats::grdecl {

/// A corner-point grid. The corners of a column of cells lie on four straight pillars, each at a depth of its own.
/// Bits 0, 1 and 2 of a corner's number say whether it is on the far side in i, j and k.
struct Grid {
    Index size;
    std::vector<double> pillars; ///< Two points of each, as in COORD.
    std::vector<double> depths;  ///< As in ZCORN.
    std::vector<bool> is_active;

    std::size_t pillar_count() const { return (size[0] + 1) * (size[1] + 1); }
    std::size_t pillar(const Index& cell, std::size_t corner) const {
        return cell[0] + (corner & 1) + (size[0] + 1) * (cell[1] + (corner >> 1 & 1));
    }
    std::size_t depth_index(const Index& cell, std::size_t corner) const {
        const std::size_t row = 2 * cell[1] + (corner >> 1 & 1) + 2 * size[1] * (2 * cell[2] + (corner >> 2));
        return 2 * cell[0] + (corner & 1) + 2 * size[0] * row;
    }
    double depth(const Index& cell, std::size_t corner) const { return depths[depth_index(cell, corner)]; }
    Vec3 point_on(std::size_t pillar, double depth) const;
};

/// From corner points or from the sizes of blocks. It takes the arrays that it uses out of the deck.
Grid take_grid(Deck& deck, const std::string& source);

/// "(3, 1, 2)", from 1.
std::string cell_name(const Index& cell);

} // namespace polyvem::formats::grdecl
