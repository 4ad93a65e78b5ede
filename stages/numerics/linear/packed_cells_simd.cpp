#include "stages/numerics/linear/packed_cells.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/numerics/linear/packed_cells_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

constexpr std::size_t width = PackedCells::width;

HWY_INLINE Pack3 load_rows(const double* rows, std::size_t row) {
    return load(rows, rows + width, rows + 2 * width, row * width);
}

/// Fetches the numbers that come next, a few rows at a time from every loop, so that the memory is never idle.
struct ReadAhead {
    static constexpr std::size_t distance = 128;

    const double* next;

    HWY_INLINE void fetch(std::size_t rows) {
        for (std::size_t row = 0; row < rows; ++row, next += width) {
            hwy::Prefetch(next);
        }
    }
};

/// Replaces the values of one vector's worth of cells by their products, and returns the lanes' energies. Each
/// cell's first value is taken off the others, and comes back only through `reaction`, which may be null.
template <bool OneWeightPerCell>
HWY_INLINE Pack multiply_lanes(const double* head, const double* reaction, std::size_t slots, double* values,
                               ReadAhead& ahead) {
    constexpr std::size_t step = width * (PackedCells::weight + (OneWeightPerCell ? 0 : 1));
    const auto entry = [head](std::size_t row) HWY_ATTR { return load(head + width * row); };
    const double* body = head + width * PackedCells::head_rows;
    const Pack count = entry(PackedCells::count);
    const Pack zero = splat(0);
    const auto if_used = [count](std::size_t slot, Pack value)
                             HWY_ATTR { return hn::IfThenElseZero(splat(static_cast<int>(slot)) < count, value); };
    const auto weight = [&](std::size_t slot) HWY_ATTR {
        return OneWeightPerCell ? entry(PackedCells::cell_weight)
                                : load(body + step * slot + width * PackedCells::weight);
    };

    const Pack level = load(values);
    Pack total = zero;
    Pack weighted_total = zero;
    Pack3 gradient{zero, zero, zero};
    Pack3 moment{zero, zero, zero};
    for (std::size_t slot = 0; slot < slots; ++slot) {
        ahead.fetch(lanes == width ? 1 : 0);
        const Pack u = if_used(slot, load(values + width * slot) - level);
        total = total + u;
        weighted_total = hn::MulAdd(u, weight(slot), weighted_total);
        gradient = mul_add(u, load_rows(body + step * slot, PackedCells::gradient), gradient);
        moment = mul_add(u, load_rows(body + step * slot, PackedCells::weighted_offset), moment);
    }

    // B is stored as Moments are: 1; x, y, z; xx, yy, zz, xy, xz, yz.
    const Pack share = splat(1) / hn::Max(count, splat(1));
    const Pack mean = share * total;
    const Pack3 first_moment = load_rows(head, 1);
    Pack constant = share * (dot_add(first_moment, gradient, entry(0) * mean) - weighted_total);
    Pack3 flux = minus({dot_add({entry(4), entry(7), entry(8)}, gradient, mean * first_moment.x),
                        dot_add({entry(7), entry(5), entry(9)}, gradient, mean * first_moment.y),
                        dot_add({entry(8), entry(9), entry(6)}, gradient, mean * first_moment.z)},
                       moment);
    const Pack3 slope = minus({zero, zero, zero}, gradient);

    Pack energy = zero;
    if (reaction != nullptr) {
        constant = hn::MulAdd(share * level, load(reaction), constant);
        flux = mul_add(level, load_rows(reaction, 1), flux);
        energy = level * dot_add(load_rows(reaction, 1), gradient, (level + mean) * load(reaction));
    }
    for (std::size_t slot = 0; slot < slots; ++slot) {
        ahead.fetch(lanes == width ? 1 : 0);
        const Pack u = load(values + width * slot) - level;
        const Pack own = dot_add(load_rows(body + step * slot, PackedCells::weighted_offset), slope,
                                 hn::MulAdd(weight(slot), u - mean, constant));
        const Pack product = if_used(slot, dot_add(load_rows(body + step * slot, PackedCells::gradient), flux, own));
        energy = hn::MulAdd(u, product, energy);
        store(product, values + width * slot);
    }
    return energy;
}

template <bool OneWeightPerCell>
double add_group_products(const PackedCells& packed, std::size_t first, std::size_t last, const double* in,
                          double* out) {
    std::vector<double> scratch(width * (packed.first_slot[first + 1] - packed.first_slot[first]));
    double* values = scratch.data();
    ReadAhead ahead{&packed.numbers[packed.first_number(first)]};
    ahead.fetch(ReadAhead::distance);
    Pack energy = splat(0);
    for (std::size_t group = first; group < last; ++group) {
        const std::size_t slots = packed.first_slot[group + 1] - packed.first_slot[group];
        const DofId* dofs = &packed.dofs[width * packed.first_slot[group]];
        const double* head = &packed.numbers[packed.first_number(group)];

        ahead.fetch(PackedCells::head_rows);
        for (std::size_t slot = 0; slot < slots; ++slot) {
            ahead.fetch(lanes == width ? 2 : 4);
            hwy::Prefetch(dofs + width * (slot + 2 * slots));
            for (std::size_t lane = 0; lane < width; ++lane) {
                values[width * slot + lane] = in[dofs[width * slot + lane].value];
            }
        }
        for (std::size_t lane = 0; lane < width; lane += lanes) {
            const double* reaction = packed.reaction.empty() ? nullptr : &packed.reaction[4 * width * group + lane];
            energy = energy + multiply_lanes<OneWeightPerCell>(head + lane, reaction, slots, values + lane, ahead);
        }
        for (std::size_t slot = 0; slot < slots; ++slot) {
            ahead.fetch(OneWeightPerCell ? 2 : 3);
            for (std::size_t lane = 0; lane < width; ++lane) {
                out[dofs[width * slot + lane].value] += values[width * slot + lane];
            }
        }
    }
    return sum_of(energy);
}

double add_block_products(const PackedCells& packed, IdRange<CellId> block, const DofVector& in, DofVector& out) {
    for (const DofId dof : packed.lines[block.first() / BlockColouring<CellId>::block]) {
        hwy::Prefetch(&in[dof]);
        hwy::Prefetch(&out[dof]);
    }
    const auto add = packed.one_weight_per_cell ? add_group_products<true> : add_group_products<false>;
    return add(packed, block.first() / width, block_count(block.last(), width), in.data(), out.data());
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(add_block_products);

double PackedCells::add_products(IdRange<CellId> block, const DofVector& in, DofVector& out) const {
    return HWY_DYNAMIC_DISPATCH(add_block_products)(*this, block, in, out);
}

} // namespace polyvem
#endif
