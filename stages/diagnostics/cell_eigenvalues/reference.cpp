#include "framework/parallel/per_thread.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/components/diagnostics.hpp"
#include "stages/numerics/equations/matrix_kind.hpp"
#include "stages/numerics/spectra/eigenvalues.hpp"

#include <limits>

namespace polyvem {
namespace {

struct DenseCellEigenvalues {
    void operator()(const equations::DiffusionOperator& diffusion, CellEigenvalues& result) const {
        diffusion.require_cells("the stage cell_eigenvalues");
        const CellOperator& cells = diffusion.cells;
        if (equations::kind_of(diffusion) == solvers::Kind::general) {
            throw InputError("the stage cell_eigenvalues is for symmetric matrices, and these are not");
        }
        const IdRange<CellId> ids = cells.dofs.cells();
        result.smallest = Column<CellId, double>(ids.size());
        result.largest = Column<CellId, double>(ids.size());
        PerThread<CellOperator::Scratch> scratch;
        for_each(ids, [&](CellId cell) {
            const std::vector<double> values =
                symmetric_eigenvalues(cells.matrix(cell, scratch.local()), cells.dofs.cell_to_dofs.rows.size_of(cell));
            std::vector<double> image(values.size());
            cells.image_of_constant(cell, image);
            result.smallest[cell] = values[std::ranges::count(image, 0.0) == std::ssize(image) ? 1 : 0];
            result.largest[cell] = values.back();
        });

        constexpr double infinity = std::numeric_limits<double>::infinity();
        result.smallest_of_all = reduce_over_ranks(
            ids, infinity, [&](CellId cell) { return result.smallest[cell]; }, smaller);
        result.largest_of_all = reduce_over_ranks(
            ids, 0.0, [&](CellId cell) { return result.largest[cell]; }, larger);
        result.worst_ratio = reduce_over_ranks(
            ids, 0.0, [&](CellId cell) { return result.largest[cell] / std::abs(result.smallest[cell]); }, larger);
    }
};

} // namespace

POLYVEM_STAGE("cell_eigenvalues", "reference", DenseCellEigenvalues, "A dense eigenvalue problem for each cell");

} // namespace polyvem
