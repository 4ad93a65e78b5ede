#include "stages/numerics/first_order_cell.hpp"

namespace polyvem {

FirstOrderCell::FirstOrderCell(const CellOperator& cells, CellId cell)
    : position_(cells.topology.position),
      vertices_(cells.topology.cell_to_vertices[cell]),
      gx_(cells.projector->gradient.x.data() + cells.projector->gradient.rows.first(cell)),
      gy_(cells.projector->gradient.y.data() + cells.projector->gradient.rows.first(cell)),
      gz_(cells.projector->gradient.z.data() + cells.projector->gradient.rows.first(cell)),
      stabilization_(cells.stabilization, cell, vertices_.size(), cells.reaction_weight(cell)),
      vertex_mean_(cells.projector->vertex_mean[cell]),
      share_(1.0 / static_cast<double>(vertices_.size())) {
    if (!cells.coefficients.reaction.empty()) {
        form_ = moved_to(cells.coefficients.reaction[cell], vertex_mean_ - cells.geometry.centroid[cell]);
    }
    form_.second += cells.geometry.volume[cell] * cells.coefficients.diffusion_tensor(cell);
    if (stabilization_.couples()) {
        couple_evaluations();
    }
}

void FirstOrderCell::couple_evaluations() {
    const std::size_t n = vertices_.size();
    thread_local std::vector<double> room;
    room.assign(2 * 4 * n, 0.0);
    double* in = room.data();
    double* out = in + 4 * n;
    for (std::size_t i = 0; i < n; ++i) {
        const Vec3 offset = evaluation(i).gradient;
        in[i] = 1;
        in[n + i] = offset.x;
        in[2 * n + i] = offset.y;
        in[3 * n + i] = offset.z;
    }
    for (std::size_t part = 0; part < 4; ++part) {
        stabilization_.add_coupled(in + part * n, out + part * n);
    }
    coupled_.resize(n);
    for (std::size_t i = 0; i < n; ++i) {
        coupled_[i] = {out[i], {out[n + i], out[2 * n + i], out[3 * n + i]}};
    }
}

Linear FirstOrderCell::project_differences(std::span<const double> values) const {
    Linear sum{};
    for (std::size_t i = 1; i < values.size(); ++i) {
        sum += (values[i] - values[0]) * projection(i);
    }
    return sum;
}

std::span<const double> FirstOrderCell::defect(std::span<const double> values, const Linear& projected) const {
    thread_local std::vector<double> rest;
    rest.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        rest[i] = (values[i] - values[0]) - dot(evaluation(i), projected);
    }
    return rest;
}

Moments FirstOrderCell::stabilized_form() const {
    Moments form = form_;
    for (std::size_t i = 0; i < vertices_.size(); ++i) {
        add_point(form, evaluation(i).gradient, weight(i));
    }
    for (std::size_t i = 0; i < coupled_.size(); ++i) { // The sum is symmetric, though its terms are not.
        const Vec3 d = evaluation(i).gradient;
        const Vec3& s = coupled_[i].gradient;
        form.zeroth += coupled_[i].value;
        form.first += s;
        form.second += SymmetricTensor{d.x * s.x, d.y * s.y, d.z * s.z, d.x * s.y, d.x * s.z, d.y * s.z};
    }
    return form;
}

// With q_i = (stabilized form) p_i / 2 - (S e)_i, the matrix is K_ij = S_ij + q_i . p_j + p_i . q_j.
void FirstOrderCell::matrix(std::span<double> entries, std::span<double> scratch) const {
    const std::size_t n = vertices_.size();
    if (n == 4) { // In a tetrahedron the projection leaves nothing to stabilize.
        for (std::size_t i = 0; i < 4; ++i) {
            const Linear image = form_ * projection(i);
            for (std::size_t j = 0; j <= i; ++j) {
                entries[4 * i + j] = entries[4 * j + i] = dot(image, projection(j));
            }
        }
        return;
    }
    const Moments form = stabilized_form();
    double* q1 = scratch.data();
    double* qx = q1 + n;
    double* qy = qx + n;
    double* qz = qy + n;
    for (std::size_t i = 0; i < n; ++i) {
        Linear q = 0.5 * (form * projection(i));
        q += -1 * weighted_evaluation(i);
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
    stabilization_.for_each_coupling([&](std::size_t i, std::size_t j, double value) { entries[i * n + j] += value; });
}

void FirstOrderCell::diagonal(const Moments& stabilized, std::span<double> entries) const {
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const Linear p = projection(i);
        entries[i] = dot(p, stabilized * p) + weight(i) - 2 * dot(weighted_evaluation(i), p);
    }
    stabilization_.for_each_coupling(
        [&](std::size_t i, std::size_t j, double value) { entries[i] += i == j ? value : 0; });
}

void FirstOrderCell::apply(std::span<const double> values, std::span<double> product) const {
    const Linear projected = project_differences(values);
    const std::span<const double> rest = defect(values, projected);
    for (std::size_t i = 0; i < values.size(); ++i) {
        product[i] = weight(i) * rest[i];
    }
    stabilization_.add_coupled(rest.data(), product.data());
    Linear functional = form_ * Linear{values[0] + projected.value, projected.gradient};
    for (std::size_t i = 0; i < values.size(); ++i) {
        functional += -product[i] * evaluation(i);
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
        product[i] += dot(functional, projection(i));
    }
}

CellOperator::Energy FirstOrderCell::energy(std::span<const double> values) const {
    const Linear projected = project_differences(values);
    const Linear whole{values[0] + projected.value, projected.gradient};
    return {dot(whole, form_ * whole), stabilization_.energy(defect(values, projected).data())};
}

} // namespace polyvem
