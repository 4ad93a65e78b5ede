#include "framework/pipeline/stage.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/solution.hpp"
#include "stages/numerics/monomials.hpp"

namespace polyvem {
namespace {

struct FirstOrderReconstruction {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const CellGeometry& cells, const Dofs& dofs, const CellProjector& projector,
                    const Solution& solution, CellSolution& projected) const {
        projected.degree = 1;
        projected.coefficients = Ragged<CellId, double>(Rows(cells.ids(), [](CellId) { return monomial_count(1); }));
        for_each(cells.ids(), [&](CellId cell) {
            const std::span<const DofId> unknowns = dofs.cell_to_dofs[cell];
            double sum = 0;
            Vec3 gradient{};
            for (std::size_t i = 0; i < unknowns.size(); ++i) {
                sum += solution.values[unknowns[i]];
                gradient += solution.values[unknowns[i]] * projector.gradient.at(cell, i);
            }
            const std::span<double> coefficients = projected.coefficients[cell];
            coefficients[0] = sum / static_cast<double>(unknowns.size()) +
                              dot(gradient, cells.centroid[cell] - projector.vertex_mean[cell]);
            for (int axis = 0; axis < 3; ++axis) {
                coefficients[1 + axis] = cells.diameter[cell] * gradient[axis];
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("reconstruction", "reference", FirstOrderReconstruction, "The elliptic projection");

} // namespace polyvem
