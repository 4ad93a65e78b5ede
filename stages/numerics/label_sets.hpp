#pragma once

#include "stages/components/topology.hpp"

#include <cstdint>
#include <vector>

namespace polyvem::labelling {

/// The faces of the boundary label at this position: those inside the mesh, and then those on its boundary.
std::vector<FaceId> faces_with_label(const Topology& topology, const Labels& labels, std::size_t label);

/// Labels may overlap, so each combination of them that occurs gets a number. 0 is that of no label.
struct LabelSets {
    Array<std::uint32_t> set_of;                       ///< By face or by cell.
    std::vector<std::vector<std::uint32_t>> labels_in; ///< By set: rising positions in the list of labels.
};

LabelSets sets_of_faces(const Topology& topology, const Labels& labels);
LabelSets sets_of_cells(const Topology& topology, const Labels& labels);

} // namespace polyvem::labelling
