#pragma once

#include "framework/config/node.hpp"
#include "framework/world/component.hpp"
#include "stages/components/entities.hpp"
#include "stages/numerics/higher_order/frame.hpp"

namespace polyvem {

/// The polynomials against which the unknowns of faces and cells take their moments.
struct Basis {
    bool orthonormal = true; ///< Otherwise the monomials in (x - centroid) / diameter.

    static Basis read(const Node& node, Node& resolved);

    POLYVEM_COMPONENT("basis", orthonormal)
};

/// The polynomials of each face or cell: the monomials m in the coordinates of a frame, and the q with m = L q that are
/// orthonormal in the mean. `LocalBasis` reads them.
template <class EntityId>
struct Bases {
    int degree = 0;
    bool orthonormal = true; ///< As in `Basis`.
    Column<EntityId, Frame> frame;
    Ragged<EntityId, double> factor; ///< L, which is lower triangular, row by row.
};

/// A face's frame follows from its vertices and their numbers alone, whichever cell owns it.
struct FaceBases : Bases<FaceId> {
    POLYVEM_COMPONENT("face_bases", frame, factor)
};

/// A cell's frame has its origin at the centroid.
struct CellBases : Bases<CellId> {
    POLYVEM_COMPONENT("cell_bases", frame, factor)
};

} // namespace polyvem
