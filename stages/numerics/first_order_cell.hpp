#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear_form.hpp"

namespace polyvem {

/// One cell's matrix at order 1, in closed form. With polynomials taken about the mean of the vertices, basis function
/// i projects to p_i = (1/N, g_i) and vertex i evaluates as e_i = (1, d_i), so that
///
///     K_ij = p_i' A p_j + sum over l of w_l (delta_li - e_l . p_i) (delta_lj - e_l . p_j).
class FirstOrderCell {
public:
    FirstOrderCell(const CellOperator& cells, CellId cell);

    Linear projection(std::size_t i) const { return {share_, {gx_[i], gy_[i], gz_[i]}}; }
    Linear evaluation(std::size_t i) const { return {1, position_[vertices_[i]] - vertex_mean_}; }
    double weight(std::size_t i) const { return weights_[i] + reaction_weight_; }
    /// A + sum over l of w_l e_l e_l'
    Moments stabilized_form() const;

    void matrix(std::span<double> entries, std::span<double> scratch) const;
    void diagonal(const Moments& stabilized, std::span<double> entries) const;
    void apply(std::span<const double> values, std::span<double> product) const;
    CellOperator::Energy energy(std::span<const double> values) const;

    /// For `matrix`.
    static constexpr std::size_t scratch_per_unknown = 4;

private:
    Linear project(std::span<const double> values) const;

    const VectorColumn<VertexId>& position_;
    std::span<const VertexId> vertices_;
    const double* gx_;
    const double* gy_;
    const double* gz_;
    const double* weights_;
    Vec3 vertex_mean_;
    double share_;
    double reaction_weight_;
    Moments form_{}; ///< A: diffusion and reaction on linear polynomials.
};

} // namespace polyvem
