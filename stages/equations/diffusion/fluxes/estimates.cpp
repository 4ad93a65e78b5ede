#include "stages/equations/diffusion/fluxes/estimates.hpp"

#include "stages/components/surfaces.hpp"
#include "stages/numerics/cell_polynomial.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/face_points.hpp"

namespace polyvem {

Ragged<BoundaryFaceId, double> FluxEstimates::operator()(const CellOperator& cells,
                                                         FunctionRef<bool(BoundaryFaceId)> takes) const {
    const Topology& topology = cells.topology;
    const Rows<BoundaryFaceId>& rows = cells.dofs.boundary_to_dofs.rows;
    Ragged<BoundaryFaceId, double> estimates(rows, Array<double>(rows.total(), 0.0));
    const auto cell_behind = [&](BoundaryFaceId id) {
        return spaces::side_at(topology, boundary.inner_sides, id).cell;
    };
    const auto density = [&](BoundaryFaceId id, const Vec3& gradient) {
        return -dot(cells.coefficients.diffusion_tensor(cell_behind(id)) * gradient, boundary.normal[id]);
    };
    const auto add = [&](BoundaryFaceId id, double factor, std::span<const double> terms) {
        for (std::size_t i = 0; i < terms.size(); ++i) {
            estimates[id][i] += factor * terms[i];
        }
    };

    if (bases == nullptr) {
        for_each(boundary.ids(), [&](BoundaryFaceId id) {
            if (takes(id)) {
                add(id, density(id, gradient_at_centroid(projected, cells.geometry, cell_behind(id))),
                    projector.integral[id]);
            }
        });
        return estimates;
    }

    const int degree = projected.degree - 1; // Of the flux.
    const auto make = [&] { return FacePoints(topology, *bases, 2 * degree); };
    for_each_with(boundary.ids(), make, [&](FacePoints& points, BoundaryFaceId id) {
        const FaceId face = spaces::side_at(topology, boundary.inner_sides, id).face;
        const MatrixView l2 = as_matrix(projections->l2[face], rows.size_of(id));
        const auto add_at = [&](const Vec3& point, double share, std::span<const double> q) {
            const Vec3 gradient = evaluate(projected, cells.geometry, cell_behind(id), point).gradient;
            const double outflow = share * boundary.area[id] * density(id, gradient);
            for (std::size_t j = 0; j < q.size(); ++j) {
                add(id, outflow * q[j], l2[j]);
            }
        };
        if (takes(id)) {
            points.for_each(face, polynomial_count(2, degree), add_at);
        }
    });
    return estimates;
}

} // namespace polyvem
