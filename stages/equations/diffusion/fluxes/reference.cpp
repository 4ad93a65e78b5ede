#include "framework/parallel/per_thread.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/components/problem.hpp"
#include "stages/equations/diffusion/fluxes/estimates.hpp"
#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/cell_polynomial.hpp"
#include "stages/numerics/linear/linear_system.hpp"
#include "stages/numerics/linear/robin_terms.hpp"
#include "stages/numerics/scatter.hpp"

#include <limits>

namespace polyvem {
namespace {

using FaceTerms = Ragged<BoundaryFaceId, double>;

/// The fluxes that the discrete equations themselves conserve. Through Neumann and Robin faces they follow from the
/// condition. At a Dirichlet unknown the flux is what its equation, which was not solved, lacks.
class ConservedFluxes {
public:
    ConservedFluxes(const Problem& problem, const Boundary& boundary, const CellOperator& cells, const SystemData& data,
                    const RobinBlocks& robin, const Solution& solution)
        : problem_(problem),
          boundary_(boundary),
          cells_(cells),
          dofs_(cells.dofs),
          data_(data),
          robin_(robin),
          u_(solution.values) {}

    /// Fills in the faces that are not Dirichlet.
    void through_natural_faces(Column<BoundaryFaceId, double>& outflow) const {
        for_each(boundary_.ids(), [&](BoundaryFaceId face) {
            const std::span<const DofId> unknowns = dofs_.boundary_to_dofs[face];
            const std::span<const double> block = robin_.block[face];
            outflow[face] = 0 - data_.neumann.face_total[face];
            for (std::size_t entry = 0; entry < block.size(); ++entry) {
                outflow[face] += dofs_.of_constant(unknowns[entry / unknowns.size()]) * block[entry] *
                                 u_[unknowns[entry % unknowns.size()]];
            }
        });
    }

    // Faces of different entries may share an unknown. Each gets what its cell's gradient says, and the small rest is
    // shared by area; so the split is exact for a polynomial of the order, and the sum is always.
    void through_dirichlet_faces(const FluxEstimates& estimate, Column<BoundaryFaceId, double>& outflow) const {
        const FaceTerms estimates = estimate(cells_, [&](BoundaryFaceId face) { return is_dirichlet(face); });
        FaceTerms areas(dofs_.boundary_to_dofs.rows);
        for_each(boundary_.ids(), [&](BoundaryFaceId face) {
            const double area = is_dirichlet(face) ? boundary_.area[face] + std::numeric_limits<double>::min() : 0;
            std::fill(areas[face].begin(), areas[face].end(), area);
        });
        DofVector estimated = sum_over_boundary(dofs_, estimates);
        DofVector area = sum_over_boundary(dofs_, areas);
        DofVector lacking = residual_at_fixed_unknowns();
        for (DofVector* vector : {&estimated, &area, &lacking}) {
            dofs_.sharing.sum(*vector);
        }
        for_each(boundary_.ids(), [&](BoundaryFaceId face) {
            const std::span<const DofId> unknowns = dofs_.boundary_to_dofs[face];
            for (std::size_t i = 0; i < unknowns.size() && is_dirichlet(face); ++i) {
                const DofId dof = unknowns[i];
                outflow[face] += dofs_.of_constant(dof) *
                                 (estimates[face][i] + areas[face][i] / area[dof] * (lacking[dof] - estimated[dof]));
            }
        });
    }

    /// The cells' matrices tested with the function 1, which only the reaction's part does not map to zero.
    double absorbed() const {
        if (cells_.coefficients.reaction.empty()) {
            return 0;
        }
        const DofVector product = product_over([](CellId) { return true; });
        return reduce(dofs_.ids(), 0.0, [&](DofId dof) { return dofs_.of_constant(dof) * product[dof]; });
    }

private:
    bool is_dirichlet(BoundaryFaceId face) const {
        return problem_.conditions[boundary_.condition[face]].type == BoundaryType::dirichlet;
    }

    template <class Takes>
    DofVector product_over(const Takes& takes) const {
        PerThread<std::vector<double>> values;
        return sum_over_cells(dofs_, [&](CellId cell, std::span<double> product) {
            if (takes(cell)) {
                cells_.apply(cell, gather(u_, dofs_.cell_to_dofs[cell], values.local()), product);
            } else {
                std::fill(product.begin(), product.end(), 0.0);
            }
        });
    }

    DofVector residual_at_fixed_unknowns() const {
        DofVector residual = product_over([&](CellId cell) {
            const std::span<const DofId> unknowns = dofs_.cell_to_dofs[cell];
            return std::any_of(unknowns.begin(), unknowns.end(), [&](DofId dof) { return data_.dirichlet.fixed[dof]; });
        });
        RobinTerms(dofs_, robin_).add_product(u_, residual);
        for_each(dofs_.ids(), [&](DofId dof) {
            residual[dof] = data_.load.values[dof] + data_.neumann.values[dof] - residual[dof];
        });
        return residual;
    }

    const Problem& problem_;
    const Boundary& boundary_;
    const CellOperator& cells_;
    const Dofs& dofs_;
    const SystemData& data_;
    const RobinBlocks& robin_;
    const DofVector& u_;
};

void sum_by_entry(const Problem& problem, const Boundary& boundary, const Column<BoundaryFaceId, double>& outflow,
                  BoundaryFluxes& totals) {
    for (std::size_t index = 0; index < problem.conditions.size(); ++index) {
        if (boundary.faces_of_condition[index] == 0) {
            continue;
        }
        const BoundaryCondition& condition = problem.conditions[index];
        const double flux = reduce_over_ranks(boundary.ids(), 0.0, [&](BoundaryFaceId face) {
            return boundary.condition[face] == index ? outflow[face] : 0.0;
        });
        totals.entries.push_back({condition.selector.description, boundary_type_names[static_cast<int>(condition.type)],
                                  boundary.faces_of_condition[index], flux});
        totals.outflow += flux;
    }
}

struct ReferenceFluxes {
    void operator()(const Problem& problem, const Boundary& boundary, const FluxEstimates& estimates,
                    const CellOperator& cells, const SystemData& data, const RobinBlocks& robin,
                    const Solution& solution, const CellSolution& projected, CellFlux& flux,
                    BoundaryFluxes& totals) const {
        const CellGeometry& geometry = cells.geometry;
        flux.flux = VectorColumn<CellId>(geometry.ids().size());
        for_each(geometry.ids(), [&](CellId cell) {
            flux.flux.set(
                cell, -(cells.coefficients.diffusion_tensor(cell) * gradient_at_centroid(projected, geometry, cell)));
        });

        const ConservedFluxes conserved(problem, boundary, cells, data, robin, solution);
        Column<BoundaryFaceId, double> outflow(boundary.ids().size());
        conserved.through_natural_faces(outflow);
        conserved.through_dirichlet_faces(estimates, outflow);
        sum_by_entry(problem, boundary, outflow, totals);
        totals.source = reduce_over_ranks(
            data.dofs.ids(), 0.0, [&](DofId dof) { return data.dofs.of_constant(dof) * data.load.values[dof]; });
        totals.absorbed = over_ranks(conserved.absorbed());
        totals.imbalance = solution.imbalance;
    }
};

} // namespace

POLYVEM_STAGE("fluxes", "reference", ReferenceFluxes, "The fluxes that the discrete equations conserve");

} // namespace polyvem
