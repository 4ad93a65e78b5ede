#include "stages/numerics/cell_operator.hpp"

#include "stages/numerics/first_order_cell.hpp"

namespace polyvem {

std::span<const double> CellOperator::matrix(CellId cell, Scratch& scratch) const {
    const std::size_t n = dofs.cell_to_dofs.rows.size_of(cell);
    scratch.resize(std::max(scratch.size(), n * (n + FirstOrderCell::scratch_per_unknown)));
    const std::span<double> entries = std::span(scratch).first(n * n);
    FirstOrderCell(*this, cell).matrix(entries, std::span(scratch).subspan(n * n));
    return entries;
}

void CellOperator::diagonal(CellId cell, std::span<double> entries) const {
    const FirstOrderCell local(*this, cell);
    local.diagonal(local.stabilized_form(), entries);
}

void CellOperator::apply(CellId cell, std::span<const double> values, std::span<double> product) const {
    FirstOrderCell(*this, cell).apply(values, product);
}

void CellOperator::integrals(CellId cell, std::span<double> entries) const {
    const Vec3 centroid = geometry.centroid[cell] - projector.vertex_mean[cell];
    for (std::size_t i = 0; i < entries.size(); ++i) {
        entries[i] = geometry.volume[cell] *
                     (1.0 / static_cast<double>(entries.size()) + dot(projector.gradient.at(cell, i), centroid));
    }
}

CellOperator::Energy CellOperator::energy(CellId cell, std::span<const double> values) const {
    return FirstOrderCell(*this, cell).energy(values);
}

double CellOperator::reaction_weight(CellId cell) const {
    if (coefficients.reaction.empty()) {
        return 0;
    }
    const double h = geometry.diameter[cell];
    return coefficients.reaction[cell].zeroth / geometry.volume[cell] * h * h * h;
}

} // namespace polyvem
