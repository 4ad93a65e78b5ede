#include "framework/pipeline/stage.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/solution.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/spaces/levels.hpp"

namespace polyvem {
namespace {

struct HigherOrderReconstruction {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const CellGeometry& cells, const Dofs& dofs, const CellBases& bases,
                    const CellProjections& projections, const Solution& solution, CellSolution& projected) const {
        const MonomialSet monomials(3, bases.degree);
        const Rows rows(cells.ids(), [&](CellId) { return monomials.size(); });
        projected.degree = bases.degree;
        projected.coefficients = {rows, Array<double>(rows.total(), 0.0)};
        projected.frame = Column<CellId, Frame>(Array<Frame>::copy_of(bases.frame));
        projected.in_frame = {rows, Array<double>(rows.total(), 0.0)};

        const auto make = [] { return MatrixScratch(); };
        for_each_with(cells.ids(), make, [&](MatrixScratch& scratch, CellId cell) {
            const std::span<const DofId> unknowns = dofs.cell_to_dofs[cell];
            const MatrixRef values = scratch.zeros(1, unknowns.size());
            const double level = spaces::gather_differences(dofs, unknowns, solution.values, solution.rest, values[0]);
            const std::span<double> in_frame = projected.in_frame[cell];
            add_row_products(in_frame, as_matrix(projections.elliptic[cell], unknowns.size()), values);
            solve_transposed(LocalBasis(bases, cell).factor(), in_frame);
            in_frame[0] += level;

            const Frame& frame = bases.frame[cell];
            const double h = cells.diameter[cell];
            const MatrixRef change = scratch.zeros(monomials.size(), monomials.size());
            monomials.substitute({}, {frame.along({h, 0, 0}), frame.along({0, h, 0}), frame.along({0, 0, h})},
                                 monomials, change);
            for (std::size_t i = 0; i < change.rows; ++i) {
                for (std::size_t j = 0; j < change.columns; ++j) {
                    projected.coefficients[cell][i] += change(i, j) * in_frame[j];
                }
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("reconstruction", "reference", HigherOrderReconstruction, "The elliptic projection");

} // namespace polyvem
