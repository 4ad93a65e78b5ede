#pragma once

#include "framework/world/column.hpp"

#include <array>
#include <cstdint>

namespace polyvem {

struct PointKind;
struct SideKind;

/// Names a point of the whole mesh without a numbering of the whole mesh.
using PointKey = std::array<std::uint32_t, 4>;

/// How a mesh that is one of several parts joins the others. For a whole mesh the arrays are empty. The parts
/// are conforming runs of the cells, in the order of the ranks, and together they are connected.
struct MeshPart {
    int index = 0;
    int count = 1;

    /// Equal on all parts that share the point, and different for different points.
    Column<Id<PointKind>, PointKey> point_key;

    /// The sides that lie against a cell of another part, rising, and beside each that part.
    Array<Id<SideKind>> shared_sides;
    Array<int> part_across;
};

} // namespace polyvem
