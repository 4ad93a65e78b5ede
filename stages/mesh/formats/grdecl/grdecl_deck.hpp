#pragma once

#include "stages/mesh/formats/file_set.hpp"

#include <array>
#include <map>
#include <string>
#include <vector>

namespace polyvem::formats::grdecl {

/// i, j and k, from 0.
using Index = std::array<std::size_t, 3>;

/// The cells from `first` up to, but without, `last`.
struct Box {
    Index first{};
    Index last{};

    std::size_t size() const { return (last[0] - first[0]) * (last[1] - first[1]) * (last[2] - first[2]); }

    /// In the order of the file: i runs fastest.
    template <class Visit>
    void for_each(const Visit& visit) const {
        for (std::size_t k = first[2]; k < last[2]; ++k) {
            for (std::size_t j = first[1]; j < last[1]; ++j) {
                for (std::size_t i = first[0]; i < last[0]; ++i) {
                    visit(Index{i, j, k});
                }
            }
        }
    }
};

/// One side of the cells of a box. Sides are numbered i-, i+, j-, j+, k-, k+.
struct FaultPiece {
    std::string name;
    Box box;
    std::size_t side;
};

struct Deck {
    Index size{};
    /// With a value for each cell, active or not; NaN where the file gives none.
    std::map<std::string, std::vector<double>> properties;
    /// COORD, ZCORN, DXV, DYV, DZV and DEPTHZ, which have other lengths.
    std::map<std::string, std::vector<double>> geometry;
    std::vector<FaultPiece> faults;

    Box whole() const { return {{}, size}; }
    std::size_t position(const Index& cell) const { return cell[0] + size[0] * (cell[1] + size[1] * cell[2]); }
};

/// Applies the keywords in their order, and reports those that it does not apply.
Deck read_deck(FileSet& files);

} // namespace polyvem::formats::grdecl
