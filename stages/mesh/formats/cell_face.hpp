#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/shapes.hpp"

#include <array>
#include <span>

namespace polyvem::formats {

/// A face of a standard shape with up to four corners. Where the shape is collapsed, a point is named only once.
class CellFace {
public:
    CellFace(const Shape& shape, std::span<const PointId> nodes, std::size_t face) {
        const std::vector<std::uint8_t>& corners = shape.faces[face];
        PointId previous = nodes[corners.back()];
        for (const std::uint8_t corner : corners) {
            if (nodes[corner] != previous) {
                points_[size_++] = previous = nodes[corner];
            }
        }
    }

    bool is_polygon() const { return size_ >= 3; }
    std::span<const PointId> points() const { return {points_.data(), size_}; }

private:
    std::array<PointId, 4> points_{};
    std::size_t size_ = 0;
};

} // namespace polyvem::formats
