#pragma once

#include "stages/mesh/formats/mesh_builder.hpp"

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace polyvem::formats {

struct GmshType {
    const Shape* shape = nullptr; ///< Null for a type that is not read.
    std::size_t nodes = 0;
};

GmshType gmsh_type(std::int64_t number);

/// Version 2 lists an element once for each of its physical groups, under different numbers. This finds the first.
class GmshRepeats {
public:
    /// The cell that has these corners and another group. Otherwise `next`, which is remembered as having them.
    ElementId find_or_add(std::span<const PointId> corners, std::int64_t group, ElementId next);

private:
    using Corners = std::array<PointId, 8>;

    struct Entry {
        Corners corners;
        std::int64_t group;
    };

    ElementId& slot_of(const Corners& corners);

    std::vector<Entry> entries_;   ///< By cell.
    std::vector<ElementId> slots_; ///< A hash table with open addressing, at most half full.
};

} // namespace polyvem::formats
