#include "stages/numerics/two_level/preconditioner.hpp"

#include "stages/components/surfaces.hpp"
#include "stages/numerics/higher_order/higher_order_cell.hpp"
#include "stages/numerics/linear/pattern.hpp"
#include "stages/numerics/transposition.hpp"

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

/// Adds P' S P of cells to the coarse matrix. It is scratch for one thread.
class CoarseAdder {
public:
    CoarseAdder(const Topology& topology, const Prolongation& prolongation)
        : topology_(topology), prolongation_(prolongation), slot_plus_one_(topology.vertices().size()) {}

    void add(CellId cell, std::span<const DofId> dofs, MatrixView complement, SparseMatrix& coarse) {
        const std::span<const DofId> vertices = dofs.first(topology_.cell_to_vertices.rows.size_of(cell));
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            slot_plus_one_[vertices[i].index()] = i + 1;
        }
        // Column 0 stays zero, for the entries of a row that this cell lacks.
        const MatrixRef transfer = transfer_.zeros(complement.rows, 1 + vertices.size());
        for (std::size_t i = 0; i < complement.rows; ++i) {
            const double* weight = prolongation_.weights(dofs[i]).data();
            for (const DofId vertex : prolongation_.vertices(dofs[i])) {
                transfer(i, slot_plus_one_[vertex.index()]) += *weight++;
            }
        }
        const MatrixRef image = image_.zeros(transfer.rows, transfer.columns);
        add_product(image, as_is(complement), transfer);
        const MatrixRef local = local_.zeros(transfer.columns, transfer.columns);
        add_product(local, transposed(transfer), image);

        for (std::size_t i = 0; i < vertices.size(); ++i) {
            double* value = coarse.values[vertices[i]].data();
            for (const DofId column : coarse.columns[vertices[i]]) {
                *value++ += local(i + 1, slot_plus_one_[column.index()]);
            }
        }
        for (const DofId vertex : vertices) {
            slot_plus_one_[vertex.index()] = 0;
        }
    }

private:
    const Topology& topology_;
    const Prolongation& prolongation_;
    std::vector<std::uint32_t> slot_plus_one_;
    MatrixScratch transfer_;
    MatrixScratch image_;
    MatrixScratch local_;
};

} // namespace

TwoLevelPreconditioner::TwoLevelPreconditioner(const CellOperator& cells, const Unknowns& unknowns,
                                               const FaceBases& bases, const RobinBlocks& robin, DofMask fixed,
                                               const AmgOptions& options, double omega)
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
    const SparseMatrix coarse = sum_over_cells(cells, unknowns, robin);
    smoother_.add_other_ranks(shared_unknowns_);
    smoother_.invert(fixed_);
    lines_.factorize();
    amg_ = std::make_unique<BoomerAmg>(coarse, coarse_fixed_, shared_vertices_, options);
}

SparseMatrix TwoLevelPreconditioner::sum_over_cells(const CellOperator& cells, const Unknowns& unknowns,
                                                    const RobinBlocks& robin) {
    const Topology& topology = cells.topology;
    SparseMatrix coarse{
        pattern_through(transpose(topology.cell_to_vertices, topology.vertices().size()), topology.cell_to_vertices)};
    coarse.values = {coarse.columns.rows, Array<double>(coarse.columns.rows.total(), 0.0)};

    PerThread<CoarseAdder> adders([&] { return CoarseAdder(topology, prolongation_); });
    cells.dofs.colouring.for_each_block([&](IdRange<CellId> block) {
        HigherOrderCell::Scratch scratch;
        MatrixScratch complement_room;
        for (const CellId cell : block) {
            const std::span<const DofId> dofs = cells.dofs.cell_to_dofs[cell];
            const MatrixRef matrix = cells.given != nullptr
                                         ? symmetric_part(cells.given->entries[cell], dofs.size(), scratch.result)
                                         : HigherOrderCell(cells, cell, scratch).matrix();
            if (!robin.block.values.empty()) {
                add_robin_blocks(unknowns, robin, cell, matrix);
            }
            for (std::size_t i = 0; i < dofs.size(); ++i) {
                diagonal_[dofs[i]] += matrix(i, i);
            }
            const MatrixView complement = condensation_.eliminate(cell, matrix, complement_room);
            smoother_.add(dofs, complement);
            lines_.add(dofs, complement);
            adders.local().add(cell, dofs, complement, coarse);
        }
    });
    // Rounding in a good conductor must not outweigh what little holds it, or the cycle would not be definite.
    constexpr double margin = 1e-13;
    for_each(coarse.values.ids(), [&](DofId vertex) { coarse.values[vertex][0] *= 1 + margin; });
    return coarse;
}

double TwoLevelPreconditioner::operator()(const DofVector& in, DofVector& out) {
    condensation_.reduce(in, reduced_);
    smoother_.apply(reduced_, out);
    lines_.apply(reduced_, out);

    // A fixed unknown depends only on fixed vertices, which the cycle leaves at zero.
    shared_unknowns_.clear_copies(reduced_);
    prolongation_.restrict_to_vertices(reduced_, coarse_residual_);
    shared_vertices_.sum(coarse_residual_);
    for_each(coarse_residual_.ids(), [&](DofId vertex) { coarse_residual_[vertex] *= 1 - coarse_fixed_[vertex]; });
    (*amg_)(coarse_residual_, coarse_correction_);
    for_each(prolongation_.ids(), [&](DofId dof) { out[dof] += omega_ * prolongation_(dof, coarse_correction_); });

    condensation_.complete(reduced_, out);
    return dot(in, out);
}

} // namespace polyvem
