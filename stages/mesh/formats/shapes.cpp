#include "stages/mesh/formats/shapes.hpp"

namespace polyvem::formats {
namespace {

/// With `n` nodes along each edge; 0 for a shape that has no such form.
std::size_t nodes_throughout(const Shape& shape, std::size_t n) {
    const std::size_t in_triangle = n * (n + 1) / 2;
    if (shape.dimension == 2) {
        return shape.corners == 3 ? in_triangle : n * n;
    }
    switch (shape.corners) {
    case 4:
        return in_triangle * (n + 2) / 3;
    case 5:
        return in_triangle * (2 * n + 1) / 3;
    case 6:
        return in_triangle * n;
    case 8:
        return n * n * n;
    default:
        return 0;
    }
}

} // namespace

bool Shape::has_higher_order_with(std::size_t nodes) const {
    const std::size_t edges = dimension == 2 ? corners : corners + faces.size() - 2;
    for (std::size_t order = 2; order <= 10 && nodes > corners; ++order) {
        if (nodes == corners + edges * (order - 1) || nodes == nodes_throughout(*this, order + 1)) {
            return true;
        }
    }
    return false;
}

} // namespace polyvem::formats
