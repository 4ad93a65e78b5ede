#pragma once

#include "framework/world/component.hpp"
#include "stages/components/entities.hpp"

namespace polyvem {

/// Order 1. All that a cell needs of its faces' projectors.
struct FaceProjector {
    /// Beside `Topology::face_to_vertices`: the integral over the face of each vertex's basis function.
    Ragged<FaceId, double> integral;

    POLYVEM_COMPONENT("face_projector", integral)
};

/// The projectors of the boundary faces, beside `Dofs::boundary_to_dofs`.
struct BoundaryProjector {
    Ragged<BoundaryFaceId, double> integral;
    /// Order 1: the projection of basis function i is integral_i / area + gradient_i . (x - centroid).
    RaggedVectors<BoundaryFaceId> gradient;

    POLYVEM_COMPONENT("boundary_projector", integral, gradient)
};

/// Order 1. In a cell with N vertices, the projection of basis function i is 1/N + gradient_i . (x - vertex_mean).
struct CellProjector {
    RaggedVectors<CellId> gradient; ///< Beside `Dofs::cell_to_dofs`.
    VectorColumn<CellId> vertex_mean;

    POLYVEM_COMPONENT("cell_projector", gradient, vertex_mean)
};

/// The diagonal of each cell's consistency matrix, diffusion included, beside `Dofs::cell_to_dofs`.
struct CellConsistency {
    Ragged<CellId, double> diagonal;

    POLYVEM_COMPONENT("cell_consistency", diagonal)
};

/// A cell's stabilization is the sum over its unknowns i of weight_i (u - Pu)_i (v - Pv)_i. The weights are positive,
/// include the diffusion, and lie beside `Dofs::cell_to_dofs`. A reaction's share is added to them later.
struct CellStabilization {
    Ragged<CellId, double> weight;

    POLYVEM_COMPONENT("cell_stabilization", weight)
};

} // namespace polyvem
