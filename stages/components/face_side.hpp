#pragma once

#include "stages/components/entities.hpp"

namespace polyvem::spaces {

/// A face as one of its cells sees it.
struct FaceSide {
    FaceId face;
    CellId cell;

    auto operator<=>(const FaceSide&) const = default;

    static constexpr std::size_t width = 2;
    constexpr double number(std::size_t part) const { return part == 0 ? face.value : cell.value; }
};

} // namespace polyvem::spaces
