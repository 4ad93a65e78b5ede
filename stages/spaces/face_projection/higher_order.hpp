#pragma once

#include "stages/components/bases.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"

namespace polyvem {

/// The stage above order 1. `Projector(unknowns, bases)` is scratch for one thread, and `projector(face)` gives the
/// elliptic projector of a face that has area.
template <class Projector>
struct HigherOrderFaceProjection {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const Unknowns& unknowns, const FaceGeometry& geometry, const FaceBases& bases,
                    FaceProjections& faces, BoundaryProjector& boundary) const {
        const Topology& topology = unknowns.topology;
        const std::span<const spaces::FaceSide> inner_sides = unknowns.dofs.inner_sides;
        faces.l2 = Ragged<FaceId, double>(Rows(topology.faces(), [&](FaceId face) {
            const bool is_whole = topology.neighbour[face] == CellId::none() ||
                                  std::ranges::binary_search(inner_sides, face, {}, &spaces::FaceSide::face);
            const int degree = is_whole ? bases.degree : bases.degree - 1;
            return polynomial_count(2, degree) * padded(unknowns.count_on(face));
        }));
        const auto make = [&] { return Projector(unknowns, bases); };
        for_each_with(topology.faces(), make, [&](Projector& projector, FaceId face) {
            const LocalBasis basis(bases, face);
            const MatrixRef l2 = as_matrix(faces.l2[face], unknowns.count_on(face));
            if (basis.frame().is_degenerate()) {
                set_to_zero(l2);
            } else {
                copy_rows(projector(face).slice(0, l2.rows), l2);
            }
            basis.make_l2_projector(l2);
        });

        boundary.integral = Ragged<BoundaryFaceId, double>(unknowns.dofs.boundary_to_dofs.rows);
        for_each(boundary.integral.ids(), [&](BoundaryFaceId id) {
            const FaceId face = spaces::side_at(topology, inner_sides, id).face;
            const std::span<double> integrals = boundary.integral[id];
            for (std::size_t i = 0; i < integrals.size(); ++i) {
                integrals[i] = geometry.area[face] * faces.l2[face][i];
            }
        });
    }
};

} // namespace polyvem
