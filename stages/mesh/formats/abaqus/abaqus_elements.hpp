#pragma once

#include "stages/mesh/formats/shapes.hpp"

#include <cstddef>
#include <string_view>

namespace polyvem::formats::abaqus {

/// Abaqus lists corners first, and its faces S1, S2, ... are those of the shape in their order.
struct ElementType {
    const Shape* shape = nullptr; ///< Null for beams, springs and all else that is neither a solid nor a polygon.
    std::size_t least_nodes = 0;
    std::size_t most_nodes = 0;
};

/// For a name such as C3D8R.
ElementType element_type(std::string_view name);

} // namespace polyvem::formats::abaqus
