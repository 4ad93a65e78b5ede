#include "framework/pipeline/stage.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/solution.hpp"
#include "stages/numerics/monomials.hpp"
#include "stages/numerics/spaces/levels.hpp"

namespace polyvem {
namespace {

struct FirstOrderReconstruction {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const CellGeometry& cells, const Dofs& dofs, const CellProjector& projector,
                    const Solution& solution, CellSolution& projected) const {
        projected.degree = 1;
        projected.coefficients = Ragged<CellId, double>(Rows(cells.ids(), [](CellId) { return monomial_count(1); }));
        const auto project = [&](CellId cell, std::vector<double>& differences) {
            const std::span<const DofId> unknowns = dofs.cell_to_dofs[cell];
            differences.resize(unknowns.size());
            const double level =
                spaces::gather_differences(dofs, unknowns, solution.values, solution.rest, differences);
            double sum = 0;
            Vec3 gradient{};
            for (std::size_t i = 0; i < unknowns.size(); ++i) {
                sum += differences[i];
                gradient += differences[i] * projector.gradient.at(cell, i);
            }
            const std::span<double> coefficients = projected.coefficients[cell];
            coefficients[0] = level + sum / static_cast<double>(unknowns.size()) +
                              dot(gradient, cells.centroid[cell] - projector.vertex_mean[cell]);
            for (int axis = 0; axis < 3; ++axis) {
                coefficients[1 + axis] = cells.diameter[cell] * gradient[axis];
            }
        };
        for_each_block(cells.ids(), [&](IdRange<CellId> block) {
            std::vector<double> differences;
            for (const CellId cell : block) {
                project(cell, differences);
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("reconstruction", "reference", FirstOrderReconstruction, "The elliptic projection");

} // namespace polyvem
