#pragma once

#include "stages/components/bases.hpp"
#include "stages/numerics/higher_order/monomial_set.hpp"
#include "stages/numerics/point_batch.hpp"

namespace polyvem {

/// Integrates formulas against the monomials of each cell's frame, with SIMD over batches of points.
class FormulaMoments {
public:
    /// For the monomials up to `degree`.
    FormulaMoments(const CellQuadrature& quadrature, const CellBases& bases, const CellRule& rule,
                   const std::vector<Formula>& formulas, int degree);
    /// It refers to the formulas.
    FormulaMoments(const CellQuadrature& quadrature, const CellBases& bases, const CellRule& rule,
                   const fields::Formulas& formulas, int degree)
        : FormulaMoments(quadrature, bases, rule, formulas.formulas(), degree) {
        with_fields_ = &formulas;
    }

    /// Sees the formulas' values before they are used.
    using Inspect = FunctionRef<void(const PointBatch&)>;
    /// Gets a row of integrals for each formula.
    using Receive = FunctionRef<void(CellId, MatrixRef)>;

    /// Calls `receive` in parallel for every cell for which `takes` holds.
    void integrate(FunctionRef<bool(CellId)> takes, Receive receive, Inspect inspect) const;
    void integrate(FunctionRef<bool(CellId)> takes, Receive receive) const {
        integrate(takes, receive, [](const PointBatch& /*batch*/) {});
    }

private:
    const CellQuadrature& quadrature_;
    const CellBases& bases_;
    const CellRule& rule_;
    FormulaBatch formulas_;
    std::size_t count_;
    MonomialSet monomials_;
    const fields::Formulas* with_fields_ = nullptr;
};

} // namespace polyvem
