#pragma once

#include "stages/components/topology.hpp"
#include "stages/numerics/label_sets.hpp"

#include <cstdint>
#include <vector>

namespace polyvem::conversion {

/// The mesh that is converted, with what a conversion has to keep.
struct Source {
    Source(const Topology& connected, const Labels& its_labels);

    const Topology& topology;
    const Labels& labels;
    labelling::LabelSets face_labels;
    labelling::LabelSets regions;
    /// The first vertex at the same place. The two sides of a wall or a crack have vertices that coincide.
    Column<VertexId, VertexId> first_copy;
    Column<VertexId, bool> has_copy;

    /// The cell on the other side of a face, or none.
    CellId across(CellId cell, FaceId face) const {
        return topology.owner[face] == cell ? topology.neighbour[face] : topology.owner[face];
    }

    /// Whether a face must not end up inside a cell: it is boundary, has a label, or lies between regions.
    bool is_barrier(FaceId face) const {
        const CellId neighbour = topology.neighbour[face];
        return neighbour == CellId::none() || face_labels.set_of[face.index()] != 0 ||
               regions.set_of[neighbour.index()] != regions.set_of[topology.owner[face].index()];
    }

    /// The area times the normal that points out of the owner.
    Vec3 area_vector_of(FaceId face) const;
    double volume_of(CellId cell) const;
};

} // namespace polyvem::conversion
