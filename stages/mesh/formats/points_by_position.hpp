#pragma once

#include "stages/mesh/formats/mesh_builder.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace polyvem::formats {

/// Finds a point by its exact position, among those that the builder has at the first search.
class PointsByPosition {
public:
    explicit PointsByPosition(const MeshBuilder& builder) : builder_(builder) {}

    /// The first that is there, or none.
    PointId find(const Vec3& position) {
        const auto key_of = [&](PointId point) {
            const Vec3& at = builder_.position(point);
            return std::array{at.x, at.y, at.z};
        };
        if (sorted_.empty()) {
            for (std::size_t point = 0; point < builder_.point_count(); ++point) {
                sorted_.emplace_back(point);
            }
            std::ranges::stable_sort(sorted_, {}, key_of);
        }
        const std::array key{position.x, position.y, position.z};
        const auto found = std::ranges::lower_bound(sorted_, key, {}, key_of);
        return found != sorted_.end() && key_of(*found) == key ? *found : PointId::none();
    }

private:
    const MeshBuilder& builder_;
    std::vector<PointId> sorted_;
};

} // namespace polyvem::formats
