#include "stages/numerics/first_order_cell.hpp"

namespace polyvem {

FirstOrderCell::FirstOrderCell(const CellOperator& cells, CellId cell)
    : position_(cells.topology.position),
      vertices_(cells.topology.cell_to_vertices[cell]),
      gx_(cells.projector->gradient.x.data() + cells.projector->gradient.rows.first(cell)),
      gy_(cells.projector->gradient.y.data() + cells.projector->gradient.rows.first(cell)),
      gz_(cells.projector->gradient.z.data() + cells.projector->gradient.rows.first(cell)),
      weights_(cells.stabilization.weight[cell].data()),
      vertex_mean_(cells.projector->vertex_mean[cell]),
      share_(1.0 / static_cast<double>(vertices_.size())),
      reaction_weight_(cells.reaction_weight(cell)) {
    if (!cells.coefficients.reaction.empty()) {
        form_ = moved_to(cells.coefficients.reaction[cell], vertex_mean_ - cells.geometry.centroid[cell]);
    }
    form_.second += cells.geometry.volume[cell] * cells.coefficients.diffusion_tensor(cell);
}

Linear FirstOrderCell::project(std::span<const double> values) const {
    Linear sum{};
    for (std::size_t i = 0; i < values.size(); ++i) {
        sum += values[i] * projection(i);
    }
    return sum;
}

Moments FirstOrderCell::stabilized_form() const {
    Moments form = form_;
    for (std::size_t i = 0; i < vertices_.size(); ++i) {
        add_point(form, evaluation(i).gradient, weight(i));
    }
    return form;
}

// With q_i = (stabilized form) p_i / 2 - w_i e_i, the matrix is K_ij = w_i delta_ij + q_i . p_j + p_i . q_j.
void FirstOrderCell::matrix(std::span<double> entries, std::span<double> scratch) const {
    const std::size_t n = vertices_.size();
    const Moments form = stabilized_form();
    double* q1 = scratch.data();
    double* qx = q1 + n;
    double* qy = qx + n;
    double* qz = qy + n;
    for (std::size_t i = 0; i < n; ++i) {
        Linear q = 0.5 * (form * projection(i));
        q += -weight(i) * evaluation(i);
        q1[i] = q.value;
        qx[i] = q.gradient.x;
        qy[i] = q.gradient.y;
        qz[i] = q.gradient.z;
    }
    for (std::size_t i = 0; i < n; ++i) {
        const Linear p_i = projection(i);
        const Linear q_i{q1[i], {qx[i], qy[i], qz[i]}};
        double* __restrict row = entries.data() + i * n;
        for (std::size_t j = 0; j < n; ++j) {
            row[j] = dot(q_i, projection(j)) + dot(Linear{q1[j], {qx[j], qy[j], qz[j]}}, p_i);
        }
        row[i] += weight(i);
    }
}

void FirstOrderCell::diagonal(const Moments& stabilized, std::span<double> entries) const {
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const Linear p = projection(i);
        entries[i] = dot(p, stabilized * p) + weight(i) * (1 - 2 * dot(evaluation(i), p));
    }
}

void FirstOrderCell::apply(std::span<const double> values, std::span<double> product) const {
    const Linear projected = project(values);
    Linear functional = form_ * projected;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const Linear e = evaluation(i);
        product[i] = weight(i) * (values[i] - dot(e, projected));
        functional += -product[i] * e;
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
        product[i] += dot(functional, projection(i));
    }
}

CellOperator::Energy FirstOrderCell::energy(std::span<const double> values) const {
    const Linear projected = project(values);
    CellOperator::Energy parts{dot(projected, form_ * projected), 0};
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double defect = values[i] - dot(evaluation(i), projected);
        parts.stabilization += weight(i) * defect * defect;
    }
    return parts;
}

} // namespace polyvem
