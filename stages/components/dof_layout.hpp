#pragma once

#include "framework/world/component.hpp"
#include "stages/components/entities.hpp"

#include <array>

namespace polyvem {

/// Above order 1: which entity each unknown belongs to. Those of vertices come first, then those of edges, faces and
/// cells, and an entity's are consecutive. Their order within it is the same for all who share the entity.
struct DofLayout {
    enum Dimension { vertex, edge, face, cell };

    struct Place {
        Dimension dimension;
        std::size_t entity; ///< The index of a VertexId, EdgeId, FaceId or CellId.
        std::size_t index;  ///< Among the entity's unknowns.
    };

    std::array<std::size_t, 4> per_entity{};
    std::array<std::size_t, 5> start{}; ///< The first unknown of each dimension, and then the number of all.
    /// Where an edge's unknowns lie between its first end, 0, and its second, 1.
    Array<double> edge_points;

    DofId dof(EdgeId id, std::size_t index) const { return dof({edge, id.index(), index}); }
    DofId dof(FaceId id, std::size_t index) const { return dof({face, id.index(), index}); }
    DofId dof(CellId id, std::size_t index) const { return dof({cell, id.index(), index}); }
    DofId dof(const Place& place) const {
        return DofId(start[place.dimension] + place.entity * per_entity[place.dimension] + place.index);
    }

    Dimension dimension_of(DofId id) const {
        return id.index() < start[face] ? (id.index() < start[edge] ? vertex : edge)
                                        : (id.index() < start[cell] ? face : cell);
    }
    Place place_of(DofId id) const {
        const Dimension dimension = dimension_of(id);
        const std::size_t offset = id.index() - start[dimension];
        return {dimension, offset / per_entity[dimension], offset % per_entity[dimension]};
    }

    POLYVEM_COMPONENT("dof_layout", edge_points)
};

} // namespace polyvem
