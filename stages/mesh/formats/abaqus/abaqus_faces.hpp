#pragma once

#include "stages/mesh/formats/abaqus/abaqus_model.hpp"

#include <array>
#include <vector>

namespace polyvem::formats::abaqus {

/// Tells which faces of the solids lie outside, and which faces a set of nodes covers. Faces are numbered as the
/// members of a surface.
class FaceIndex {
public:
    explicit FaceIndex(const Model& model);

    bool lies_outside(std::size_t face) const { return lies_outside_[face]; }
    /// The outer faces that have all their corners in the set. If there are none, and the set is a sheet and no
    /// body, then such faces inside.
    std::vector<std::size_t> covered_by(const Set& nodes, FileSet& files);

private:
    struct Entry {
        std::array<PointId, 4> corners; ///< Rising; a triangle's last is none.
        std::size_t face;
    };

    const Model& model_;
    std::vector<Entry> entries_;      ///< Sorted by corners.
    std::vector<std::size_t> starts_; ///< Of each node, the first entry that begins with it.
    std::vector<bool> lies_outside_;
    std::vector<const Set*> last_in_; ///< Of each node.
};

} // namespace polyvem::formats::abaqus
