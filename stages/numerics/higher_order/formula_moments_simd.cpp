#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/formula_moments.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/numerics/higher_order/formula_moments_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/higher_order/frame_lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// Adds the integrals of one formula to the row `cell - first_cell` of `moments`.
void add_moments_kernel(const PointBatch& batch, std::size_t formula, const CellBases& bases,
                        const MonomialSet& monomials, std::size_t first_cell, MatrixRef moments, MatrixScratch& room) {
    const FrameLanes frames(batch, bases.frame);
    // A row for each monomial: its sum in each tetrahedron, and behind those its terms at the current points.
    const MatrixRef sums = room.zeros(monomials.size(), batch.stride() + lanes);
    const std::size_t stride = sums.stride();
    double* terms = sums.data + batch.stride();
    for (std::size_t t = 0; t < batch.stride(); t += lanes) {
        for (std::size_t q = 0; q < batch.rule().size(); ++q) {
            Pack local[3];
            frames.coordinates(q, t, local);
            const Pack weighted = splat(batch.rule()[q].weight) * load(batch.volume() + t) *
                                  load(batch.values(formula) + q * batch.stride() + t);
            for (std::size_t i = 0; i < sums.rows; ++i) {
                const Pack term =
                    i == 0 ? weighted : load(terms + monomials[i].parent() * stride) * local[monomials[i].axis];
                store(term, terms + i * stride);
                store(load(sums.data + i * stride + t) + term, sums.data + i * stride + t);
            }
        }
    }
    batch.for_each_run([&](CellId cell, std::size_t begin, std::size_t end) HWY_ATTR {
        for (std::size_t i = 0; i < sums.rows; ++i) {
            moments(cell.index() - first_cell, i) += sum_of(sums[i].data(), begin, end);
        }
    });
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(add_moments_kernel);

FormulaMoments::FormulaMoments(const CellQuadrature& quadrature, const CellBases& bases, const CellRule& rule,
                               const std::vector<Formula>& formulas, int degree)
    : quadrature_(quadrature),
      bases_(bases),
      rule_(rule),
      formulas_(formulas),
      count_(formulas.size()),
      monomials_(3, degree) {}

void FormulaMoments::integrate(FunctionRef<bool(CellId)> takes, Receive receive, Inspect inspect) const {
    const auto integrate_block = [&](IdRange<CellId> cells) {
        PointBatch batch(quadrature_, rule_);
        MatrixScratch of_block;
        MatrixScratch of_batch;
        MatrixScratch of_cell;
        const MatrixRef moments = of_block.zeros(count_ * cells.size(), monomials_.size());
        batch.stream(cells, takes, [&] {
            with_fields_ != nullptr ? batch.evaluate(formulas_, *with_fields_) : batch.evaluate(formulas_, count_);
            inspect(batch);
            for (std::size_t formula = 0; formula < count_; ++formula) {
                const MatrixRef rows = moments.slice(formula * cells.size(), cells.size());
                HWY_DYNAMIC_DISPATCH(add_moments_kernel)
                (batch, formula, bases_, monomials_, cells.first(), rows, of_batch);
            }
        });
        for (const CellId cell : cells) {
            if (takes(cell)) {
                const MatrixRef own = of_cell.zeros(count_, monomials_.size());
                for (std::size_t formula = 0; formula < count_; ++formula) {
                    copy_rows(moments.slice(formula * cells.size() + cell.index() - cells.first(), 1),
                              own.slice(formula, 1));
                }
                receive(cell, own);
            }
        }
    };
    for_each_block(bases_.frame.ids(), integrate_block, small_block);
}

} // namespace polyvem
#endif
