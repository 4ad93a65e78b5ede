#include "stages/numerics/two_level/preconditioner.hpp"

#include "framework/parallel/per_thread.hpp"
#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/numerics/higher_order/higher_order_cell.hpp"
#include "stages/numerics/linear/robin_terms.hpp"
#include "stages/numerics/scatter.hpp"
#include "stages/numerics/spaces/cell_shape.hpp"
#include "stages/numerics/two_level/coarse_problem.hpp"
#include "stages/numerics/two_level/fine_colouring.hpp"
#include "stages/numerics/two_level/local_transfer.hpp"

namespace polyvem {
namespace {

/// Adds the blocks of a cell's Robin faces to its matrix.
void add_robin_blocks(const Unknowns& unknowns, const RobinBlocks& robin, CellId cell, MatrixRef matrix) {
    for (const FaceId face : unknowns.topology.cell_to_faces[cell]) {
        const BoundaryFaceId id = spaces::id_of_side(unknowns.topology, unknowns.dofs.inner_sides, {face, cell});
        if (id == BoundaryFaceId::none()) {
            continue;
        }
        const std::span<const DofId> dofs = unknowns.dofs.boundary_to_dofs[id];
        const std::span<const double> block = robin.block[id];
        for (std::size_t entry = 0; entry < block.size(); ++entry) {
            matrix(unknowns.slot_in(cell, dofs[entry / dofs.size()]),
                   unknowns.slot_in(cell, dofs[entry % dofs.size()])) += block[entry];
        }
    }
}

MatrixRef symmetric_part(std::span<const double> entries, std::size_t n, MatrixScratch& room) {
    const MatrixRef matrix = room.zeros(n, n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j) {
            matrix(i, j) = (entries[i * n + j] + entries[j * n + i]) / 2;
        }
    }
    return matrix;
}

} // namespace

TwoLevelPreconditioner::Coarse TwoLevelPreconditioner::best_coarse(const CellOperator& cells,
                                                                   const RobinBlocks& robin) {
    if (cells.given != nullptr || spaces::survey_shapes(cells.geometry, cells.coefficients).flat_cells > 0) {
        return Coarse::boomeramg;
    }
    // With many vertices to a cell, a cycle on P' S P costs as much as the product at order 2. The graph of cells takes
    // nearly half as many iterations again, but costs next to nothing.
    const bool is_dense = cells.topology.vertices().size() >= 4 * cells.topology.cells().size();
    // It has one weight for each cell, and so misses a diffusion that varies within them.
    const bool is_plain = robin.block.values.empty() && cells.forms->diffusion.values.empty();
    return is_dense && is_plain && cells.bases->degree == 2 ? Coarse::cell_graph : Coarse::aggregation;
}

TwoLevelPreconditioner::TwoLevelPreconditioner(const CellOperator& cells, const Unknowns& unknowns,
                                               const FaceBases& bases, const RobinBlocks& robin, DofMask fixed,
                                               const AmgOptions& options, double omega, Coarse coarse)
    : shared_unknowns_(cells.dofs.sharing),
      shared_vertices_(cells.topology.partition.vertices),
      fixed_(std::move(fixed)),
      omega_(omega),
      condensation_(cells.dofs, unknowns.layout),
      smoother_(unknowns.layout),
      lines_(cells, unknowns, bases, fixed_),
      prolongation_(unknowns, bases),
      diagonal_(cells.dofs.size(), 0.0),
      reduced_(cells.dofs.size()),
      coarse_fixed_(Array<std::uint8_t>::copy_of({fixed_.data(), cells.topology.vertices().size()})),
      coarse_residual_(coarse_fixed_.size()),
      coarse_correction_(coarse_fixed_.size()) {
    if (coarse != Coarse::cell_graph) { // Beside the graph it saves no iteration.
        extension_.emplace(unknowns, bases, fixed_);
    }
    solvers::CoarseProblem problem(cells, prolongation_, coarse != Coarse::cell_graph);
    take_cells(cells, unknowns, robin, [&](CellId cell, MatrixView complement) { problem.add(cell, complement); });
    smoother_.add_other_ranks(shared_unknowns_);
    smoother_.invert(fixed_);
    lines_.factorize();
    if (coarse == Coarse::boomeramg) {
        cycle_ = problem.by_boomeramg(coarse_fixed_, options);
    } else if (coarse == Coarse::aggregation) {
        try {
            cycle_ = problem.by_aggregation(coarse_fixed_, coarse_image_of_constant(cells, robin));
        } catch (const RunError&) {
            note("solve: two_level takes BoomerAMG at order 1, as aggregation finds that matrix not definite");
            cycle_ = problem.by_boomeramg(coarse_fixed_, options);
        }
    } else {
        cycle_ = problem.by_cell_graph(coarse_fixed_);
    }
}

void TwoLevelPreconditioner::take_cells(const CellOperator& cells, const Unknowns& unknowns, const RobinBlocks& robin,
                                        FunctionRef<void(CellId, MatrixView)> pass_on) {
    struct Scratch {
        HigherOrderCell::Scratch cell;
        MatrixScratch complement;
        solvers::LocalTransfer extension;
    };
    PerThread<Scratch> scratches;
    solvers::fine_colouring(cells.dofs).for_each_block([&](IdRange<CellId> block) {
        Scratch& scratch = scratches.local();
        for (const CellId cell : block) {
            const std::span<const DofId> dofs = cells.dofs.cell_to_dofs[cell];
            const MatrixRef matrix = cells.given != nullptr
                                         ? symmetric_part(cells.given->entries[cell], dofs.size(), scratch.cell.result)
                                         : HigherOrderCell(cells, cell, scratch.cell).matrix();
            if (!robin.block.values.empty()) {
                add_robin_blocks(unknowns, robin, cell, matrix);
            }
            for (std::size_t i = 0; i < dofs.size(); ++i) {
                diagonal_[dofs[i]] += matrix(i, i);
            }
            const MatrixView complement = condensation_.eliminate(cell, matrix, scratch.complement);
            const MatrixView extended =
                extension_ ? extension_->transform(cell, complement, scratch.extension) : complement;
            smoother_.add(dofs, extended);
            lines_.add(dofs, extended);
            pass_on(cell, complement);
        }
    });
}

DofVector TwoLevelPreconditioner::coarse_image_of_constant(const CellOperator& cells, const RobinBlocks& robin) {
    DofVector image =
        sum_over_cells(cells.dofs, [&](CellId cell, std::span<double> terms) { cells.image_of_constant(cell, terms); });
    RobinTerms(cells.dofs, robin).add_product(cells.dofs.constant, image);
    condensation_.reduce(image, reduced_);
    DofVector coarse(coarse_fixed_.size());
    prolongation_.restrict_to_vertices(reduced_, coarse);
    return coarse;
}

double TwoLevelPreconditioner::operator()(const DofVector& in, DofVector& out) {
    condensation_.reduce(in, reduced_);
    shared_unknowns_.clear_copies(reduced_);

    // A fixed unknown depends only on fixed vertices, which the cycle leaves at zero.
    prolongation_.restrict_to_vertices(reduced_, coarse_residual_);
    shared_vertices_.sum(coarse_residual_);
    for_each(coarse_residual_.ids(),
             [&](DofId vertex) { coarse_residual_[vertex] *= omega_ * (1 - coarse_fixed_[vertex]); });
    cycle_(coarse_residual_, coarse_correction_);

    if (extension_) {
        extension_->apply_transposed(reduced_);
    }
    shared_unknowns_.sum(reduced_);
    smoother_.apply(reduced_, out);
    lines_.apply(reduced_, out);
    if (extension_) {
        extension_->apply(out);
    }

    prolongation_.add_to(coarse_correction_, out);
    condensation_.complete(reduced_, out);
    return dot(in, out);
}

} // namespace polyvem
