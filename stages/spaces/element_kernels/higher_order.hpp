#pragma once

#include "stages/components/bases.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/projectors.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"

namespace polyvem {

/// A view of what the kernels read above order 1.
struct KernelInputs {
    using Reads = std::tuple<const FaceGeometry&, const CellGeometry&, const FaceBases&, const CellBases&,
                             const FaceProjections&, const CellCoefficients&, const CellForms&>;

    const FaceGeometry& faces;
    const CellGeometry& cells;
    const FaceBases& face_bases;
    const CellBases& cell_bases;
    const FaceProjections& face_projections;
    const CellCoefficients& coefficients;
    const CellForms& forms;
};

/// What they fill for one cell: its part of CellProjections, of which `stiffness` or `gradient` is empty, and of
/// CellConsistency.
struct KernelOutputs {
    MatrixRef elliptic;
    MatrixRef unknowns;
    MatrixRef stiffness;
    MatrixRef gradient;
    std::span<double> diagonal;
};

CellProjections allocate_projections(const Dofs& dofs, const KernelInputs& inputs);

/// How far a polynomial is from its own projection: the rounding that a cell's kernel has suffered.
double reproduction_error(const KernelOutputs& cell, MatrixScratch& scratch);

/// Warns if the worst of these is large enough to show in results.
void warn_of_lost_digits(const Topology& topology, const CellBases& bases, const Column<CellId, double>& errors);

/// The stage above order 1. `Kernel(unknowns, inputs)` is scratch for one thread, and is called with each cell and its
/// outputs.
template <class Kernel>
struct HigherOrderKernels {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const Unknowns& unknowns, const KernelInputs& inputs, CellProjections& projections,
                    CellConsistency& consistency) const {
        const Rows<CellId>& rows = unknowns.dofs.cell_to_dofs.rows;
        projections = allocate_projections(unknowns.dofs, inputs);
        consistency.diagonal = Ragged<CellId, double>(rows);
        Column<CellId, double> errors(rows.size());

        struct Worker {
            Kernel kernel;
            MatrixScratch scratch;
        };
        const auto make = [&] { return Worker{{unknowns, inputs}}; };
        for_each_with(rows.ids(), make, [&](Worker& worker, CellId cell) {
            const std::size_t n = rows.size_of(cell);
            const KernelOutputs outputs{
                as_matrix(projections.elliptic[cell], n), as_matrix(projections.unknowns[cell], n),
                as_matrix(projections.stiffness[cell], monomial_count(inputs.cell_bases.degree)),
                as_matrix(projections.gradient[cell], n), consistency.diagonal[cell]};
            worker.kernel(cell, outputs);
            errors[cell] = reproduction_error(outputs, worker.scratch);
        });
        warn_of_lost_digits(unknowns.topology, inputs.cell_bases, errors);
    }
};

} // namespace polyvem
