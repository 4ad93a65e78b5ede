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

/// The value at a vertex and its position, which one instruction can copy.
using Vertex = std::array<double, 4>;

HWY_INLINE void copy_vertex(const Vertex& vertex, double* to) {
    const hn::CappedTag<double, 4> quad;
    for (std::size_t i = 0; i < vertex.size(); i += hn::Lanes(quad)) {
        hn::Store(hn::Load(quad, vertex.data() + i), quad, to + i);
    }
}

/// Writes the products of one vector's worth of cells, and returns the lanes' energies. Each cell's first value is
/// taken off the others, and comes back only through `reaction`, which may be null. The vertices are overwritten.
template <bool OneWeightPerCell>
HWY_INLINE Pack multiply_lanes(const double* head, const double* reaction, std::size_t slots, double* vertices,
                               double* products, ReadAhead& ahead) {
    constexpr std::size_t step = width * (OneWeightPerCell ? PackedCells::weighted_offset : PackedCells::weight + 1);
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

    const Pack3 centre = load_rows(head, PackedCells::vertex_mean);
    Pack level = zero;
    Pack total = zero;
    Pack weighted_total = zero;
    Pack3 gradient{zero, zero, zero};
    Pack3 moment{zero, zero, zero};
    for (std::size_t slot = 0; slot < slots; ++slot) {
        ahead.fetch(lanes == width ? 1 : 0);
        double* kept = vertices + 4 * width * slot;
        Pack u;
        Pack3 offset;
        hn::LoadInterleaved4(doubles, kept, u, offset.x, offset.y, offset.z);
        level = slot == 0 ? u : level;
        u = if_used(slot, u - level);
        offset = OneWeightPerCell ? mul_add(weight(slot), minus(offset, centre), {zero, zero, zero})
                                  : load_rows(body + step * slot, PackedCells::weighted_offset);
        total = total + u;
        weighted_total = hn::MulAdd(u, weight(slot), weighted_total);
        gradient = mul_add(u, load_rows(body + step * slot, PackedCells::gradient), gradient);
        moment = mul_add(u, offset, moment);
        store(u, kept);
        store(offset.x, kept + lanes);
        store(offset.y, kept + 2 * lanes);
        store(offset.z, kept + 3 * lanes);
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
        const double* kept = vertices + 4 * width * slot;
        const Pack u = load(kept);
        const Pack own = dot_add(load(kept + lanes, kept + 2 * lanes, kept + 3 * lanes, 0), slope,
                                 hn::MulAdd(weight(slot), u - mean, constant));
        const Pack product = if_used(slot, dot_add(load_rows(body + step * slot, PackedCells::gradient), flux, own));
        energy = hn::MulAdd(u, product, energy);
        store(product, products + width * slot);
    }
    return energy;
}

/// Fetches the vertices of the next batch a few at a time, so that this overlaps with the arithmetic.
struct NextVertices {
    const DofVector& in;
    const VectorColumn<VertexId>& position;
    std::span<const DofId> left;

    HWY_INLINE void fetch(std::size_t count) {
        constexpr std::size_t step = 4; // Neighbours in the list mostly share their cache line.
        for (; count > 0 && left.size() >= step; --count, left = left.subspan(step)) {
            const std::size_t vertex = left.front().index();
            hwy::Prefetch(left.data() + 64);
            for (const double* column : {in.data(), position.x.data(), position.y.data(), position.z.data()}) {
                __builtin_prefetch(column + vertex, 0, 2);
            }
        }
    }
};

/// For the groups of one block. `sums` lies beside `vertices`.
template <bool OneWeightPerCell>
double add_group_products(const PackedCells& packed, std::size_t first, std::size_t last, const Vertex* vertices,
                          double* sums, NextVertices& next) {
    const std::size_t most = width * (packed.first_slot[first + 1] - packed.first_slot[first]);
    Array<double> scratch(5 * most);
    double* gathered = scratch.data();
    double* products = gathered + 4 * most;
    ReadAhead ahead{&packed.numbers[packed.first_number(first)]};
    ahead.fetch(ReadAhead::distance);
    Pack energy = splat(0);
    for (std::size_t group = first; group < last; ++group) {
        const std::size_t slots = packed.first_slot[group + 1] - packed.first_slot[group];
        const DofId* dofs = &packed.dofs[width * packed.first_slot[group]];
        const double* head = &packed.numbers[packed.first_number(group)];

        ahead.fetch(PackedCells::head_rows);
        for (std::size_t slot = 0; slot < slots; ++slot) {
            ahead.fetch((OneWeightPerCell ? 1 : 3) + (lanes == width ? 0 : 1));
            hwy::Prefetch(dofs + width * (slot + 3 * slots));
            for (std::size_t lane = 0; lane < width; ++lane) {
                const std::size_t item = width * slot + lane;
                copy_vertex(vertices[dofs[item].value], gathered + 4 * item);
            }
        }
        for (std::size_t lane = 0; lane < width; lane += lanes) {
            const double* reaction = packed.reaction.empty() ? nullptr : &packed.reaction[4 * width * group + lane];
            energy = energy + multiply_lanes<OneWeightPerCell>(head + lane, reaction, slots, gathered + 4 * lane,
                                                               products + lane, ahead);
        }
        for (std::size_t slot = 0; slot < slots; ++slot) {
            ahead.fetch(OneWeightPerCell ? 1 : 3);
            next.fetch(1);
            for (std::size_t lane = 0; lane < width; ++lane) {
                sums[dofs[width * slot + lane].value] += products[width * slot + lane];
            }
        }
    }
    return sum_of(energy);
}

double add_batch_products(const PackedCells& packed, IdRange<CellId> cells, const DofVector& in, double* sums) {
    const std::size_t batch = cells.first() / PackedCells::batch;
    const std::span<const DofId> unknowns = packed.lines[batch];
    Array<Vertex> vertices(unknowns.size());
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
        const Vec3 position = packed.position[VertexId(unknowns[i].value)];
        vertices[i] = {in[unknowns[i]], position.x, position.y, position.z};
    }
    NextVertices next{in, packed.position};
    if (batch + 1 < packed.lines.size()) {
        next.left = packed.lines[batch + 1];
    }
    const auto add = packed.one_weight_per_cell ? add_group_products<true> : add_group_products<false>;
    double energy = 0;
    for (std::size_t first = cells.first(); first < cells.last(); first += BlockColouring<CellId>::block) {
        const std::size_t last = std::min(cells.last(), first + BlockColouring<CellId>::block);
        energy += add(packed, first / width, block_count(last, width), vertices.data(), sums, next);
    }
    return energy;
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(add_batch_products);

double PackedCells::add_products_beside(IdRange<CellId> cells, const DofVector& in, std::span<double> sums) const {
    return HWY_DYNAMIC_DISPATCH(add_batch_products)(*this, cells, in, sums.data());
}

} // namespace polyvem
#endif
