#include "stages/numerics/equations/diffusion_operator.hpp"

#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/equations/matrix_kind.hpp"
#include "stages/numerics/equations/right_hand_side.hpp"
#include "stages/numerics/linear/matrix_free_operator.hpp"
#include "stages/numerics/scatter.hpp"
#include "stages/numerics/spaces/assemble.hpp"
#include "stages/numerics/spaces/cell_shape.hpp"
#include "stages/numerics/spaces/level_product.hpp"
#include "stages/numerics/spaces/levels.hpp"

#include <fmt/core.h>

#include <limits>

namespace polyvem::equations {
namespace {

DofVector image_under_cells(const CellOperator& cells) {
    if (cells.coefficients.reaction.empty() && cells.given == nullptr) {
        return {cells.dofs.size(), 0.0};
    }
    return sum_over_cells(cells.dofs,
                          [&](CellId cell, std::span<double> terms) { cells.image_of_constant(cell, terms); });
}

/// With the Robin blocks.
DofVector whole_image(const DiffusionOperator& source) {
    DofVector image = source.image_of_constant();
    if (!source.robin.block.values.empty()) {
        RobinTerms(source.cells.dofs, source.robin).add_product(spaces::constants_of(source.cells.dofs).front(), image);
    }
    return image;
}

SparseMatrix less_robin(const SparseMatrix& matrix, const RobinTerms& robin) {
    const Rows<DofId>& rows = matrix.columns.rows;
    SparseMatrix rest{{rows, Array<DofId>::copy_of(matrix.columns.values)}, {rows, Array<double>(rows.total(), 0.0)}};
    robin.add_to(rest);
    for_each_index(rows.total(),
                   [&](std::size_t i) { rest.values.values[i] = matrix.values.values[i] - rest.values.values[i]; });
    return rest;
}

class AssembledDiffusion : public solvers::Operator {
public:
    AssembledDiffusion(const DiffusionOperator& source, const SparseMatrix& matrix)
        : dofs_(source.cells.dofs), matrix_(matrix), image_(whole_image(source)) {}

    double multiply(const DofVector& in, DofVector& out) const override {
        return spaces::multiply_differences(dofs_, matrix_, image_, in, out);
    }
    DofVector diagonal() const override { return diagonal_of(matrix_); }
    const SparseMatrix& matrix() const override { return matrix_; }
    std::vector<DofVector> near_null_space() const override { return spaces::constants_of(dofs_); }

private:
    const Dofs& dofs_;
    const SparseMatrix& matrix_;
    DofVector image_;
};

/// Each part is made when it is first needed, so that a preconditioner's scratch is gone before it takes its memory.
class MatrixFreeDiffusion : public solvers::Operator {
public:
    explicit MatrixFreeDiffusion(const DiffusionOperator& source) : cells_(source.cells), robin_(source.robin) {}

    double multiply(const DofVector& in, DofVector& out) const override { return product()(in, out); }
    DofVector diagonal() const override { return product().take_diagonal(); }
    const SparseMatrix& matrix() const override {
        return matrix_ ? *matrix_ : matrix_.emplace(assemble_with_robin(cells_, robin_));
    }
    std::vector<DofVector> near_null_space() const override { return spaces::constants_of(cells_.dofs); }

private:
    MatrixFreeOperator& product() const { return product_ ? *product_ : product_.emplace(cells_, robin_); }

    CellOperator cells_;
    const RobinBlocks& robin_;
    mutable std::optional<MatrixFreeOperator> product_;
    mutable std::optional<SparseMatrix> matrix_;
};

} // namespace

void DiffusionOperator::require_cells(std::string_view user) const {
    if (swapped.value != nullptr) {
        throw InputError(fmt::format("{} works on the cells' matrices, so it would pass over the assembly that the "
                                     "config chooses. Leave one of the two out, or write your matrices in the stage "
                                     "cell_matrices",
                                     user));
    }
}

DofVector DiffusionOperator::image_of_constant() const {
    DofVector image = image_under_cells(cells);
    if (const SystemMatrix* matrix = swapped.value) {
        const DofVector one = std::move(spaces::constants_of(cells.dofs).front());
        DofVector of_robin(one.size(), 0.0);
        RobinTerms(cells.dofs, robin).add_product(one, of_robin);
        for_each(image.ids(), [&](DofId row) {
            double sum = -of_robin[row];
            double size = 0;
            for (std::size_t i = 0; i < matrix->columns[row].size(); ++i) {
                sum += matrix->values[row][i] * one[matrix->columns[row][i]];
                size += std::abs(matrix->values[row][i]);
            }
            image[row] = spaces::settle_image(sum, size, image[row]);
        });
    }
    return image;
}

DofVector DiffusionOperator::product(const Solution& solution, FunctionRef<bool(CellId)> takes) const {
    const Dofs& dofs = cells.dofs;
    DofVector sum(dofs.size(), 0.0);
    std::optional<SparseMatrix> without_robin;
    if (swapped.value != nullptr && !robin.block.values.empty()) {
        without_robin = less_robin(*swapped.value, RobinTerms(dofs, robin));
    }
    const auto add_product = [&](const DofVector& u) {
        DofVector part;
        if (swapped.value != nullptr) {
            part = DofVector(dofs.size());
            spaces::multiply_differences(
                dofs, without_robin ? *without_robin : static_cast<const SparseMatrix&>(*swapped.value),
                image_of_constant(), u, part);
        } else {
            PerThread<std::vector<double>> values;
            part = sum_over_cells(dofs, [&](CellId cell, std::span<double> terms) {
                if (takes(cell)) {
                    cells.apply(cell, gather(u, dofs.cell_to_dofs[cell], values.local()), terms);
                } else {
                    std::ranges::fill(terms, 0.0);
                }
            });
        }
        for_each(sum.ids(), [&](DofId dof) { sum[dof] += part[dof]; });
    };
    add_product(solution.values);
    if (!solution.rest.empty()) {
        add_product(solution.rest);
    }
    return sum;
}

// The mean shape is taken, so that one sliver does not count as a soft material.
double DiffusionOperator::softest() const {
    const CellGeometry& geometry = cells.geometry;
    const CellCoefficients& coefficients = cells.coefficients;
    const auto count = static_cast<double>(cells.topology.cells_of_all_ranks());
    const double volume = reduce_over_ranks(geometry.ids(), 0.0, [&](CellId cell) { return geometry.volume[cell]; });
    const double shape = reduce_over_ranks(geometry.ids(), 0.0, [&](CellId cell) {
        return geometry.volume[cell] * geometry.volume[cell] / (4 * geometry.second_moment[cell].trace());
    });
    const auto of_cell = [&](CellId cell) {
        const double diffusion =
            coefficients.tensor.empty()
                ? coefficients.diffusion[cell]
                : 3 / spaces::InverseForm(coefficients.tensor[cell]).trace_with(SymmetricTensor::isotropic(1));
        const double reaction = coefficients.reaction.empty() ? 0 : coefficients.reaction[cell].zeroth;
        return (diffusion * shape + std::max(reaction, 0.0) / geometry.volume[cell] * volume) / count;
    };
    return reduce_over_ranks(geometry.ids(), std::numeric_limits<double>::max(), of_cell, smaller);
}

double DiffusionOperator::least_flux(const Solution& solution) const {
    const auto [lowest, highest] = range_at_vertices(cells.topology, solution);
    constexpr double rounding = 1e-9;
    const double range = std::max(highest - lowest, rounding * std::abs(highest));
    return softest() * std::cbrt(static_cast<double>(cells.topology.cells_of_all_ranks())) * range;
}

solvers::System DiffusionOperator::system(DofMask fixed, const SystemMatrix* assembled) const {
    require_sharing(cells.dofs);
    const SystemMatrix* matrix = swapped.value != nullptr ? swapped.value : assembled;
    std::unique_ptr<const solvers::Operator> source;
    if (matrix != nullptr) {
        source = std::make_unique<AssembledDiffusion>(*this, *matrix);
    } else {
        source = std::make_unique<MatrixFreeDiffusion>(*this);
    }
    return {std::move(source), cells.dofs.sharing, std::move(fixed), kind_of(*this), 1, softest()};
}

SparseMatrix assemble_with_robin(const CellOperator& cells, const RobinBlocks& robin) {
    SparseMatrix matrix = spaces::assemble(
        cells.dofs, [&](CellId cell, CellOperator::Scratch& scratch) { return cells.matrix(cell, scratch); });
    RobinTerms(cells.dofs, robin).add_to(matrix);
    return matrix;
}

std::pair<double, double> range_at_vertices(const Topology& topology, const Solution& solution) {
    const auto at_vertex = [&](VertexId vertex) { return solution.values[DofId(vertex.value)]; };
    const double lowest = reduce_over_ranks(topology.vertices(), HUGE_VAL, at_vertex, smaller);
    return {lowest, reduce_over_ranks(topology.vertices(), -HUGE_VAL, at_vertex, larger)};
}

} // namespace polyvem::equations
