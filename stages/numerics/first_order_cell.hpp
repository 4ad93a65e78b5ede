#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear_form.hpp"
#include "stages/numerics/spaces/local_stabilization.hpp"

namespace polyvem {

/// One cell's matrix at order 1, in closed form. With polynomials taken about the mean of the vertices, basis function
/// i projects to p_i = (1/N, g_i) and vertex i evaluates as e_i = (1, d_i), so that
///
///     K_ij = p_i' A p_j + sum over l, m of S_lm (delta_li - e_l . p_i) (delta_mj - e_m . p_j).
class FirstOrderCell {
public:
    FirstOrderCell(const CellOperator& cells, CellId cell);

    Linear projection(std::size_t i) const { return {share_, {gx_[i], gy_[i], gz_[i]}}; }
    Linear evaluation(std::size_t i) const { return {1, position_[vertices_[i]] - vertex_mean_}; }
    const Vec3& vertex_mean() const { return vertex_mean_; }
    double weight(std::size_t i) const { return stabilization_.weight(i); }
    /// (S e)_i
    Linear weighted_evaluation(std::size_t i) const {
        Linear sum = weight(i) * evaluation(i);
        return coupled_.empty() ? sum : sum += coupled_[i];
    }
    /// A applied to the function 1, which only the reaction sees.
    Linear form_of_constant() const { return {form_.zeroth, form_.first}; }
    /// A + e' S e
    Moments stabilized_form() const;

    void matrix(std::span<double> entries, std::span<double> scratch) const;
    void diagonal(const Moments& stabilized, std::span<double> entries) const;
    void apply(std::span<const double> values, std::span<double> product) const;
    CellOperator::Energy energy(std::span<const double> values) const;

    /// For `matrix`.
    static constexpr std::size_t scratch_per_unknown = 4;

private:
    void couple_evaluations();
    /// Of the values less the first of them.
    Linear project_differences(std::span<const double> values) const;
    std::span<const double> defect(std::span<const double> values, const Linear& projected) const;

    const VectorColumn<VertexId>& position_;
    std::span<const VertexId> vertices_;
    const double* gx_;
    const double* gy_;
    const double* gz_;
    spaces::LocalStabilization stabilization_;
    Vec3 vertex_mean_;
    double share_;
    Moments form_{};              ///< A: diffusion and reaction on linear polynomials.
    std::vector<Linear> coupled_; ///< The couplings' part of S e; empty if there are none.
};

} // namespace polyvem
