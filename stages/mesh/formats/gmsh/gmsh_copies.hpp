#pragma once

#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/points_by_position.hpp"

#include <functional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace polyvem::formats {

/// Gmsh writes the mesh again before each view that it appends to a file, not always with the same numbers. This finds
/// the points and cells of such a copy in the first mesh.
class GmshCopies {
public:
    explicit GmshCopies(const MeshBuilder& builder) : builder_(builder), points_(builder) {}

    /// For each cell of the first mesh, in turn.
    void add_cell(std::span<const PointId> corners) { signatures_.push_back(signature_of(corners)); }

    /// `likely` has the same number in the first mesh. One past the last point if there is none at this position.
    PointId find_point(const Vec3& at, PointId likely) {
        if (likely != PointId::none() && builder_.position(likely) == at) {
            return likely;
        }
        const PointId found = points_.find(at);
        return found != PointId::none() ? found : PointId(builder_.point_count());
    }

    ElementId find_cell(std::span<const PointId> corners) {
        for (; indexed_cells_ < signatures_.size(); ++indexed_cells_) {
            cells_.emplace(signatures_[indexed_cells_], ElementId(indexed_cells_));
        }
        const auto found = cells_.find(signature_of(corners));
        return found != cells_.end() ? found->second : ElementId::none();
    }

private:
    static std::size_t signature_of(std::span<const PointId> corners) {
        return std::hash<std::string_view>()({reinterpret_cast<const char*>(corners.data()), corners.size_bytes()});
    }

    const MeshBuilder& builder_;
    std::vector<std::size_t> signatures_;
    PointsByPosition points_;
    std::unordered_map<std::size_t, ElementId> cells_;
    std::size_t indexed_cells_ = 0;
};

} // namespace polyvem::formats
