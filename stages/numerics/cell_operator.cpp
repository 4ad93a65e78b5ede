#include "stages/numerics/cell_operator.hpp"

#include "stages/numerics/first_order_cell.hpp"
#include "stages/numerics/higher_order/higher_order_cell.hpp"
#include "stages/numerics/spaces/levels.hpp"

#include <numeric>

namespace polyvem {
namespace {

HigherOrderCell higher_order_cell(const CellOperator& cells, CellId cell, std::span<const double> values = {}) {
    thread_local HigherOrderCell::Scratch scratch;
    const HigherOrderCell local(cells, cell, scratch);
    std::copy(values.begin(), values.end(), local.values().begin());
    return local;
}

void apply_own_terms(const CellOperator& cells, CellId cell, std::span<const double> values,
                     std::span<double> product) {
    if (cells.projector != nullptr) {
        FirstOrderCell(cells, cell).apply(values, product);
    } else {
        std::copy_n(higher_order_cell(cells, cell, values).apply().begin(), product.size(), product.begin());
    }
}

void apply_given_matrix(const CellOperator& cells, CellId cell, std::span<const double> values,
                        std::span<double> product) {
    const std::span<const DofId> dofs = cells.dofs.cell_to_dofs[cell];
    thread_local std::vector<double> differences;
    differences.resize(dofs.size());
    for (std::size_t i = 0; i < dofs.size(); ++i) {
        differences[i] = spaces::less_level(values[i], cells.dofs.of_constant(dofs[i]), values[0]);
    }
    cells.image_of_constant(cell, product);
    for (std::size_t i = 0; i < dofs.size(); ++i) {
        const double* row = &cells.given->entries[cell][i * dofs.size()];
        product[i] = std::inner_product(differences.begin(), differences.end(), row, values[0] * product[i]);
    }
}

} // namespace

std::span<const double> CellOperator::matrix(CellId cell, Scratch& scratch) const {
    if (given != nullptr) {
        return given->entries[cell];
    }
    const std::size_t n = dofs.cell_to_dofs.rows.size_of(cell);
    scratch.resize(std::max(scratch.size(), n * (n + FirstOrderCell::scratch_per_unknown)));
    const std::span<double> entries = std::span(scratch).first(n * n);
    if (projector != nullptr) {
        FirstOrderCell(*this, cell).matrix(entries, std::span(scratch).subspan(n * n));
        return entries;
    }
    const MatrixView dense = higher_order_cell(*this, cell).matrix();
    for (std::size_t i = 0; i < n; ++i) {
        std::copy(dense[i].begin(), dense[i].end(), &entries[i * n]);
    }
    return entries;
}

void CellOperator::diagonal(CellId cell, std::span<double> entries) const {
    if (projector != nullptr && given == nullptr) {
        const FirstOrderCell local(*this, cell);
        local.diagonal(local.stabilized_form(), entries);
        return;
    }
    thread_local Scratch scratch;
    const std::span<const double> dense = matrix(cell, scratch);
    for (std::size_t i = 0; i < entries.size(); ++i) {
        entries[i] = dense[i * entries.size() + i];
    }
}

void CellOperator::apply(CellId cell, std::span<const double> values, std::span<double> product) const {
    (given != nullptr ? apply_given_matrix : apply_own_terms)(*this, cell, values, product);
}

void CellOperator::image_of_constant(CellId cell, std::span<double> entries) const {
    const std::span<const DofId> unknowns = dofs.cell_to_dofs[cell];
    thread_local std::vector<double> one;
    one.resize(unknowns.size());
    std::transform(unknowns.begin(), unknowns.end(), one.begin(), [&](DofId dof) { return dofs.of_constant(dof); });
    if (coefficients.reaction.empty()) {
        std::fill(entries.begin(), entries.end(), 0.0);
    } else {
        apply_own_terms(*this, cell, one, entries);
    }
    for (std::size_t i = 0; i < one.size() && given != nullptr; ++i) {
        double sum = 0;
        double size = 0;
        for (std::size_t j = 0; j < one.size(); ++j) {
            const double entry = given->entries[cell][i * one.size() + j];
            sum += entry * one[j];
            size += std::abs(entry);
        }
        entries[i] = spaces::settle_image(sum, size, entries[i]);
    }
}

void CellOperator::integrals(CellId cell, std::span<double> entries) const {
    if (projector == nullptr) { // The mean is the first row of the projector.
        std::transform(projections->elliptic[cell].data(), projections->elliptic[cell].data() + entries.size(),
                       entries.begin(), [&](double mean) { return geometry.volume[cell] * mean; });
        return;
    }
    const Vec3 centroid = geometry.centroid[cell] - projector->vertex_mean[cell];
    for (std::size_t i = 0; i < entries.size(); ++i) {
        entries[i] = geometry.volume[cell] *
                     (1.0 / static_cast<double>(entries.size()) + dot(projector->gradient.at(cell, i), centroid));
    }
}

CellOperator::Energy CellOperator::energy(CellId cell, std::span<const double> values) const {
    Energy parts = projector != nullptr ? FirstOrderCell(*this, cell).energy(values)
                                        : higher_order_cell(*this, cell, values).energy();
    if (given != nullptr) {
        std::vector<double> product(values.size());
        apply(cell, values, product);
        parts.stabilization = std::inner_product(values.begin(), values.end(), product.begin(), -parts.consistency);
    }
    return parts;
}

// An unknown's share of the cell is the natural weight. The paper's c h^3 is far larger, and locks where the reaction
// leads. So it is kept only at order 1, and only as far as it stays below the diffusion's weights.
double CellOperator::reaction_weight(CellId cell) const {
    const double reaction = coefficients.reaction.empty() ? 0 : coefficients.reaction[cell].zeroth;
    if (!(reaction > 0)) {
        return 0;
    }
    const auto unknowns = static_cast<double>(dofs.cell_to_dofs.rows.size_of(cell));
    if (projector == nullptr) {
        return reaction / unknowns;
    }
    const double h = geometry.diameter[cell];
    const std::span<const double> weights = stabilization.weights_of(cell);
    const double mean_weight = std::accumulate(weights.begin(), weights.end(), 0.0) / unknowns;
    return std::max(reaction / unknowns, std::min(reaction / geometry.volume[cell] * h * h * h, mean_weight));
}

} // namespace polyvem
