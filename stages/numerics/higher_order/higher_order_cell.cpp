#include "stages/numerics/higher_order/higher_order_cell.hpp"

#include "stages/numerics/higher_order/lower_product.hpp"
#include "stages/numerics/spaces/levels.hpp"

#include <numeric>

namespace polyvem {
namespace {

double quadratic_form(MatrixView form, MatrixView vector) {
    double sum = 0;
    for (std::size_t i = 0; i < form.rows; ++i) {
        sum += vector(0, i) * std::inner_product(form[i].begin(), form[i].end(), vector.data, 0.0);
    }
    return sum;
}

} // namespace

HigherOrderCell::HigherOrderCell(const CellOperator& cells, CellId cell, Scratch& scratch)
    : scratch_(scratch),
      dofs_(cells.dofs),
      ids_(cells.dofs.cell_to_dofs[cell]),
      basis_(*cells.bases, cell),
      stabilization_(cells.stabilization, cell, ids_.size(), cells.reaction_weight(cell)),
      values_(scratch.values.zeros(1, ids_.size())),
      differences_(scratch.differences.zeros(1, ids_.size())),
      weights_(scratch.weights.zeros(1, values_.columns)),
      elliptic_(as_matrix(cells.projections->elliptic[cell], values_.columns)),
      unknowns_(as_matrix(cells.projections->unknowns[cell], values_.columns)),
      gradient_(as_matrix(cells.projections->gradient[cell], values_.columns)),
      stiffness_(as_matrix(cells.projections->stiffness[cell], basis_.size())),
      diffusion_{cells.forms->diffusion[cell].data(), gradient_.rows, gradient_.rows},
      reaction_(as_matrix(cells.forms->reaction[cell], basis_.size())) {
    for (std::size_t i = 0; i < ids_.size(); ++i) {
        weights_(0, i) = stabilization_.weight(i);
    }
}

MatrixRef HigherOrderCell::weigh(MatrixView rows, MatrixScratch& room) const {
    const MatrixRef weighted = room.copy_of(rows);
    for (std::size_t row = 0; row < rows.rows; ++row) {
        std::transform(rows[row].begin(), rows[row].end(), weights_.data, weighted[row].begin(), std::multiplies());
        stabilization_.add_coupled(rows[row].data(), weighted[row].data());
    }
    return weighted;
}

void HigherOrderCell::add_form(MatrixRef matrix, MatrixView projector, MatrixView form) const {
    const MatrixRef image = scratch_.functional.zeros(projector.rows, projector.columns);
    add_product(image, as_is(form), projector);
    add_lower_product(matrix, transposed(projector), image);
}

// The stabilization is W - (W D) P + P' ((D' W D) P - D' W), which takes no product of two N x N matrices.
MatrixRef HigherOrderCell::matrix() const {
    const std::size_t n = values_.columns;
    const MatrixRef weighted = weigh(unknowns_, scratch_.weighted);
    const MatrixRef form = stiffness_.empty() ? scratch_.projected.zeros(basis_.size(), basis_.size())
                                              : scratch_.projected.copy_of(stiffness_);
    add_product(form, as_is(weighted), scratch_.derived.transpose_of(unknowns_));

    const MatrixRef matrix = scratch_.result.zeros(n, n);
    add_lower_product(matrix, transposed(weighted), elliptic_, -1);
    add_product(weighted, as_is(form), elliptic_, -1);
    add_lower_product(matrix, transposed(elliptic_), weighted, -1);
    if (!gradient_.empty()) {
        add_form(matrix, gradient_, diffusion_);
    }
    if (!reaction_.empty()) {
        const MatrixRef l2 = scratch_.derived.copy_of(elliptic_);
        basis_.make_l2_projector(l2);
        add_form(matrix, l2, reaction_);
    }
    stabilization_.for_each_coupling([&](std::size_t i, std::size_t j, double value) { matrix(i, j) += value; });
    for (std::size_t i = 0; i < n; ++i) {
        matrix(i, i) += weights_(0, i);
        for (std::size_t j = i + 1; j < n; ++j) {
            matrix(i, j) = matrix(j, i);
        }
    }
    return matrix;
}

void HigherOrderCell::take_differences() const {
    for (std::size_t i = 0; i < ids_.size(); ++i) {
        differences_(0, i) = spaces::less_level(values_(0, i), dofs_.constant[ids_[i]], values_(0, 0));
    }
}

MatrixRef HigherOrderCell::project(MatrixView projector, MatrixScratch& room) const {
    const MatrixRef projected = room.zeros(1, projector.rows);
    add_row_products(projected[0], projector, differences_);
    return projected;
}

MatrixRef HigherOrderCell::defect(MatrixView projected, MatrixScratch& room) const {
    const MatrixRef rest = room.copy_of(differences_);
    add_product(rest, as_is(projected), unknowns_, -1);
    return rest;
}

MatrixRef HigherOrderCell::l2_projection(MatrixView projected) const {
    const MatrixRef l2 = scratch_.derived.copy_of(projected);
    const std::span<double> low = l2[0].first(basis_.own_unknowns());
    std::copy_n(differences_[0].last(low.size()).begin(), low.size(), low.begin());
    basis_.unknowns_to_moments(low);
    l2(0, 0) += values_(0, 0) * basis_.factor()(0, 0);
    return l2;
}

// What tests the low degrees goes straight to the own unknowns; the rest goes back through P with the functional.
void HigherOrderCell::add_reaction(MatrixView projected, MatrixRef functional, MatrixRef product) const {
    const MatrixRef tested = scratch_.weighted.zeros(1, reaction_.rows);
    add_product(tested, as_is(l2_projection(projected)), reaction_);
    const std::size_t owns = basis_.own_unknowns();
    basis_.unknowns_to_moments_transposed(tested[0].first(owns));
    for (std::size_t j = 0; j < tested.columns; ++j) {
        (j < owns ? product(0, product.columns - owns + j) : functional(0, j)) += tested(0, j);
    }
}

std::span<const double> HigherOrderCell::apply() const {
    take_differences();
    const MatrixRef projected = project(elliptic_, scratch_.projected);
    const MatrixRef product = weigh(defect(projected, scratch_.derived), scratch_.result);
    const MatrixRef functional = scratch_.functional.zeros(1, projected.columns);
    add_row_products(functional[0], unknowns_, product, -1);
    if (gradient_.empty()) {
        add_product(functional, as_is(projected), stiffness_);
    } else {
        const MatrixRef flux = scratch_.weighted.zeros(1, gradient_.rows);
        add_product(flux, as_is(project(gradient_, scratch_.derived)), diffusion_);
        add_product(product, as_is(flux), gradient_);
    }
    if (!reaction_.empty()) {
        add_reaction(projected, functional, product);
    }
    add_product(product, as_is(functional), elliptic_);
    return product[0];
}

CellOperator::Energy HigherOrderCell::energy() const {
    take_differences();
    const MatrixRef projected = project(elliptic_, scratch_.projected);
    CellOperator::Energy parts{quadratic_form(stiffness_, projected), 0};
    if (!gradient_.empty()) {
        parts.consistency += quadratic_form(diffusion_, project(gradient_, scratch_.derived));
    }
    parts.consistency += quadratic_form(reaction_, l2_projection(projected));
    parts.stabilization = stabilization_.energy(defect(projected, scratch_.result).data);
    return parts;
}

} // namespace polyvem
