#include "stages/numerics/linear/matrix_free_operator.hpp"
#include "stages/numerics/linear_form.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/numerics/linear/matrix_free_operator_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// The product for a few cells at a time. Gathering, summing, spreading and scattering are separate loops over them, so
/// that the processor overlaps the long chains of additions of neighbouring cells.
template <bool OneWeightPerCell>
class CellProducts {
public:
    static constexpr std::size_t group = 8;

    CellProducts(const Dofs& dofs, const CellProjector& projector, const MatrixFreeOperator::Factors& factors)
        : rows_(dofs.cell_to_dofs.rows),
          dofs_(dofs.cell_to_dofs.values.data()),
          factors_(factors),
          gx_(projector.gradient.x.data()),
          gy_(projector.gradient.y.data()),
          gz_(projector.gradient.z.data()),
          dx_(factors.weighted_offset.x.data()),
          dy_(factors.weighted_offset.y.data()),
          dz_(factors.weighted_offset.z.data()) {}

    double add(IdRange<CellId> cells, const double* in, double* out) {
        const Offset begin = rows_.first(CellId(cells.first()));
        const std::size_t count = rows_.first(CellId(cells.last())) - begin;
        values_.resize(std::max(values_.size(), count + lanes));
        products_.resize(values_.size());
        double* values = values_.data();
        double* products = products_.data();
        const DofId* dofs = dofs_ + begin;

        prefetch_unknowns(begin, count, in, out);
        for (std::size_t i = 0; i < count; ++i) {
            values[i] = in[dofs[i].value];
        }
        std::array<Sums, group> sums;
        for (const CellId cell : cells) {
            sums[cell.index() - cells.first()] = sum(cell, values + (rows_.first(cell) - begin));
        }
        for (const CellId cell : cells) {
            const Offset start = rows_.first(cell) - begin;
            spread(cell, sums[cell.index() - cells.first()], values + start, products + start);
        }
        for (std::size_t i = 0; i < count; ++i) {
            out[dofs[i].value] += products[i];
        }
        Pack energies = splat(0);
        for (std::size_t i = 0; i < count; i += lanes) {
            energies = energies + first(count - i, load(values + i) * load(products + i));
        }
        return sum_of(energies);
    }

private:
    struct Sums {
        Linear projection; ///< U
        Linear functional; ///< B U - sum of u_j w_j e_j, with its value divided by N
    };

    /// Those of the next group. A line of the cache serves so many slots that a sample finds nearly all.
    /// Inlined by force: GCC drops a call that does nothing but prefetch.
    HWY_INLINE void prefetch_unknowns(Offset begin, std::size_t count, const double* in, const double* out) const {
        constexpr std::size_t sample = 2;
        const Offset end = std::min(begin + 2 * count, rows_.total());
        for (Offset item = begin + count; item < end; item += sample) {
            hwy::Prefetch(in + dofs_[item].value);
            hwy::Prefetch(out + dofs_[item].value);
        }
    }

    Pack weight(CellId cell, Offset item) const {
        return OneWeightPerCell ? splat(factors_.cell_weight[cell]) : load(factors_.weight.data() + item);
    }

    Sums sum(CellId cell, const double* values) const {
        const Offset begin = rows_.first(cell);
        const std::size_t n = rows_.size_of(cell);
        Pack total = splat(0);
        Pack weighted_total = splat(0);
        Pack3 gradient = splat(Vec3{});
        Pack3 moment = splat(Vec3{});
        for (std::size_t i = 0; i < n; i += lanes) {
            const Pack u = first(n - i, load(values + i));
            total = total + u;
            if constexpr (!OneWeightPerCell) {
                weighted_total = hn::MulAdd(u, weight(cell, begin + i), weighted_total);
            }
            gradient = mul_add(u, load(gx_, gy_, gz_, begin + i), gradient);
            moment = mul_add(u, load(dx_, dy_, dz_, begin + i), moment);
        }
        const double share = 1.0 / static_cast<double>(n);
        const double u_total = sum_of(total);
        const double w_total = OneWeightPerCell ? factors_.cell_weight[cell] * u_total : sum_of(weighted_total);
        const Linear projection{share * u_total, sum_of(gradient)};
        const Linear functional = factors_.form[cell] * projection;
        return {projection, {share * (functional.value - w_total), functional.gradient - sum_of(moment)}};
    }

    /// Writes up to a pack past the cell's end, where the next cell then writes its own.
    void spread(CellId cell, const Sums& sums, const double* values, double* products) const {
        constexpr std::size_t ahead = 256;
        const Offset begin = rows_.first(cell);
        const Pack3 slope = splat(-sums.projection.gradient);
        const Pack3 flux = splat(sums.functional.gradient);
        const std::size_t n = rows_.size_of(cell);
        for (std::size_t i = 0; i < n; i += lanes) {
            // The next group's data, which this loop leaves the memory free to fetch.
            for (const double* stream : {gx_, gy_, gz_, dx_, dy_, dz_}) {
                hwy::Prefetch(stream + begin + i + ahead);
            }
            hwy::Prefetch(dofs_ + begin + i + 3 * ahead);
            const Pack own = hn::MulAdd(weight(cell, begin + i), load(values + i) - splat(sums.projection.value),
                                        splat(sums.functional.value));
            store(dot_add(load(gx_, gy_, gz_, begin + i), flux, dot_add(load(dx_, dy_, dz_, begin + i), slope, own)),
                  products + i);
        }
    }

    const Rows<CellId>& rows_;
    const DofId* dofs_;
    const MatrixFreeOperator::Factors& factors_;
    const double* gx_;
    const double* gy_;
    const double* gz_;
    const double* dx_;
    const double* dy_;
    const double* dz_;
    std::vector<double> values_;
    std::vector<double> products_;
};

double add_products(const Dofs& dofs, const CellProjector& projector, const MatrixFreeOperator::Factors& factors,
                    IdRange<CellId> cells, const DofVector& in, DofVector& out) {
    const auto add_groups = [&](auto products) HWY_ATTR {
        double energy = 0;
        for (std::size_t first = cells.first(); first < cells.last(); first += products.group) {
            energy += products.add({first, std::min(cells.last(), first + products.group)}, in.data(), out.data());
        }
        return energy;
    };
    return factors.weight.empty() ? add_groups(CellProducts<true>(dofs, projector, factors))
                                  : add_groups(CellProducts<false>(dofs, projector, factors));
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(add_products);

double detail::add_cell_products(const Dofs& dofs, const CellProjector& projector,
                                 const MatrixFreeOperator::Factors& factors, IdRange<CellId> cells, const DofVector& in,
                                 DofVector& out) {
    return HWY_DYNAMIC_DISPATCH(add_products)(dofs, projector, factors, cells, in, out);
}

} // namespace polyvem
#endif
