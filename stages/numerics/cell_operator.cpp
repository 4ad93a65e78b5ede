#include "stages/numerics/cell_operator.hpp"

#include "stages/numerics/first_order_cell.hpp"
#include "stages/numerics/higher_order/higher_order_cell.hpp"

namespace polyvem {
namespace {

HigherOrderCell higher_order_cell(const CellOperator& cells, CellId cell, std::span<const double> values = {}) {
    thread_local HigherOrderCell::Scratch scratch;
    const HigherOrderCell local(cells, cell, scratch);
    std::copy(values.begin(), values.end(), local.values().begin());
    return local;
}

} // namespace

std::span<const double> CellOperator::matrix(CellId cell, Scratch& scratch) const {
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
    if (projector != nullptr) {
        const FirstOrderCell local(*this, cell);
        local.diagonal(local.stabilized_form(), entries);
        return;
    }
    const MatrixView dense = higher_order_cell(*this, cell).matrix();
    for (std::size_t i = 0; i < entries.size(); ++i) {
        entries[i] = dense(i, i);
    }
}

void CellOperator::apply(CellId cell, std::span<const double> values, std::span<double> product) const {
    if (projector != nullptr) {
        FirstOrderCell(*this, cell).apply(values, product);
        return;
    }
    std::copy_n(higher_order_cell(*this, cell, values).apply().begin(), product.size(), product.begin());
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
    return projector != nullptr ? FirstOrderCell(*this, cell).energy(values)
                                : higher_order_cell(*this, cell, values).energy();
}

double CellOperator::reaction_weight(CellId cell) const {
    if (coefficients.reaction.empty()) {
        return 0;
    }
    const double h = geometry.diameter[cell];
    return coefficients.reaction[cell].zeroth / geometry.volume[cell] * h * h * h;
}

} // namespace polyvem
