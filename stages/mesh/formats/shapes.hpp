#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace polyvem::formats {

/// A standard cell. VTK, Gmsh and TetGen number its corners alike, but for mirror images, and list them before any
/// nodes of higher order.
struct Shape {
    std::string_view name;
    int dimension;
    std::size_t corners;
    std::vector<std::vector<std::uint8_t>> faces; ///< Of a polygon: itself.

    /// Whether a cell of order 2 to 10 has so many nodes, be they on its edges alone or throughout.
    bool has_higher_order_with(std::size_t nodes) const;
};

namespace shapes {

inline const Shape point{"point", 0, 1, {}};
inline const Shape line{"line", 1, 2, {}};
inline const Shape triangle{"triangle", 2, 3, {{0, 1, 2}}};
inline const Shape quadrilateral{"quadrilateral", 2, 4, {{0, 1, 2, 3}}};
inline const Shape pixel{"pixel", 2, 4, {{0, 1, 3, 2}}};
inline const Shape tetrahedron{"tetrahedron", 3, 4, {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}}};
inline const Shape pyramid{"pyramid", 3, 5, {{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}};
inline const Shape wedge{"wedge", 3, 6, {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}};

// clang-format off
inline const Shape hexahedron{"hexahedron", 3, 8,
    {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}};
inline const Shape voxel{"voxel", 3, 8,
    {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4}, {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}}};
inline const Shape pentagonal_prism{"pentagonal prism", 3, 10,
    {{0, 4, 3, 2, 1}, {5, 6, 7, 8, 9},
     {0, 1, 6, 5}, {1, 2, 7, 6}, {2, 3, 8, 7}, {3, 4, 9, 8}, {4, 0, 5, 9}}};
inline const Shape hexagonal_prism{"hexagonal prism", 3, 12,
    {{0, 5, 4, 3, 2, 1}, {6, 7, 8, 9, 10, 11},
     {0, 1, 7, 6}, {1, 2, 8, 7}, {2, 3, 9, 8}, {3, 4, 10, 9}, {4, 5, 11, 10}, {5, 0, 6, 11}}};
// clang-format on

} // namespace shapes
} // namespace polyvem::formats
