#include "stages/numerics/linear/packed_cells.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/first_order_cell.hpp"
#include "stages/numerics/linear/distinct.hpp"

#include <algorithm>

namespace polyvem {
namespace {

constexpr std::size_t cells_in_block = BlockColouring<CellId>::block;

bool has_one_weight_per_cell(const CellOperator& cells) {
    const auto differs = [&](CellId cell) {
        const std::span<const double> weights = cells.stabilization.weights_of(cell);
        return !cells.stabilization.edges_of(cell).empty() ||
               std::adjacent_find(weights.begin(), weights.end(), std::not_equal_to()) != weights.end();
    };
    return !reduce(cells.dofs.cells(), false, differs, std::logical_or());
}

/// Within each block, the cells with the most vertices first.
Array<CellId> sorted_by_size(const Rows<CellId>& rows) {
    Array<CellId> order(rows.size());
    const auto sort_block = [&](IdRange<CellId> block) {
        for (const CellId cell : block) {
            order[cell.index()] = cell;
        }
        std::stable_sort(order.data() + block.first(), order.data() + block.last(),
                         [&](CellId a, CellId b) { return rows.size_of(a) > rows.size_of(b); });
    };
    for_each_block(rows.ids(), sort_block, cells_in_block);
    return order;
}

std::size_t first_block_of(const Dofs& dofs, DofId dof) {
    return dofs.dof_to_cells[dof].front().index() / cells_in_block;
}

std::vector<DofId> unknowns_of_block(const Dofs& dofs, IdRange<CellId> block, solvers::Distinct<DofId>& distinct) {
    const DofId* values = dofs.cell_to_dofs.values.data();
    std::vector<DofId> all(values + dofs.cell_to_dofs.rows.first(CellId(block.first())),
                           values + dofs.cell_to_dofs.rows.first(CellId(block.last())));
    const std::span<DofId> unknowns = distinct(all);
    std::stable_partition(unknowns.begin(), unknowns.end(),
                          [&](DofId dof) { return first_block_of(dofs, dof) == block.first() / cells_in_block; });
    distinct.remember(unknowns);
    return {unknowns.begin(), unknowns.end()};
}

void pack_cell(const FirstOrderCell& local, const Moments& form, std::size_t vertices, std::size_t group,
               std::size_t lane, PackedCells& packed) {
    constexpr std::size_t width = PackedCells::width;
    double* head = &packed.numbers[packed.first_number(group) + lane];
    for (std::size_t part = 0; part < Moments::width; ++part) {
        head[width * part] = form.number(part);
    }
    head[width * PackedCells::count] = static_cast<double>(vertices);
    head[width * PackedCells::cell_weight] = local.weight(0);
    for (int axis = 0; axis < 3; ++axis) {
        head[width * (PackedCells::vertex_mean + axis)] = local.vertex_mean()[axis];
    }
    if (!packed.reaction.empty()) {
        const auto [value, gradient] = local.form_of_constant();
        std::size_t row = 4 * group;
        for (const double number : {value, gradient.x, gradient.y, gradient.z}) {
            packed.reaction[width * row++ + lane] = number;
        }
    }

    double* body = head + width * PackedCells::head_rows;
    const auto put = [&body](std::size_t row, const Vec3& vector) {
        for (int axis = 0; axis < 3; ++axis) {
            body[width * (row + axis)] = vector[axis];
        }
    };
    for (std::size_t i = 0; i < vertices; ++i, body += width * packed.body_rows()) {
        put(PackedCells::gradient, local.projection(i).gradient);
        if (!packed.one_weight_per_cell) {
            put(PackedCells::weighted_offset, local.weighted_evaluation(i).gradient);
            body[width * PackedCells::weight] = local.weight(i);
        }
    }
}

} // namespace

PackedCells::PackedCells(const CellOperator& cells, DofVector& diagonal)
    : position(cells.topology.position), one_weight_per_cell(has_one_weight_per_cell(cells)) {
    const Ragged<CellId, DofId>& cell_to_dofs = cells.dofs.cell_to_dofs;
    const Array<CellId> order = sorted_by_size(cell_to_dofs.rows);
    const std::size_t groups = block_count(order.size(), width);
    first_slot = Array<Offset>(groups + 1, 0);
    for_each_index(groups, [&](std::size_t group) { first_slot[group] = cell_to_dofs[order[width * group]].size(); });
    dofs = Array<DofId>(width * exclusive_scan(first_slot));
    numbers = Array<double>(first_number(groups));
    reaction = Array<double>(cells.coefficients.reaction.empty() ? 0 : 4 * width * groups, 0.0);

    lines.resize(block_count(order.size(), cells_in_block));
    diagonal = DofVector(cells.dofs.size(), 0.0);
    PerThread<solvers::Distinct<DofId>> finders([&] { return solvers::Distinct<DofId>(cells.dofs.size()); });
    cells.dofs.colouring.for_each_block([&](IdRange<CellId> block) {
        solvers::Distinct<DofId>& distinct = finders.local();
        lines[block.first() / cells_in_block] = unknowns_of_block(cells.dofs, block, distinct);
        std::vector<double> entries;
        for (std::size_t place = block.first(); place < block.last(); ++place) {
            const std::span<const DofId> unknowns = cell_to_dofs[order[place]];
            const std::size_t group = place / width;
            if (place % width == 0) {
                std::fill(numbers.data() + first_number(group), numbers.data() + first_number(group + 1), 0.0);
                std::fill_n(&dofs[width * first_slot[group]], width * unknowns.size(),
                            DofId(distinct.place_of(unknowns.front())));
            }
            const FirstOrderCell local(cells, order[place]);
            const Moments form = local.stabilized_form();
            pack_cell(local, form, unknowns.size(), group, place % width, *this);
            entries.resize(unknowns.size());
            local.diagonal(form, entries);
            for (std::size_t i = 0; i < unknowns.size(); ++i) {
                dofs[width * (first_slot[group] + i) + place % width] = DofId(distinct.place_of(unknowns[i]));
                diagonal[unknowns[i]] += entries[i];
            }
        }
    });
    plan_handovers(cells.dofs);
}

void PackedCells::plan_handovers(const Dofs& unknowns) {
    first_term_ = Array<Offset>(lines.size() + 1, 0);
    const auto count_terms = [&](std::size_t block) {
        const auto is_own = [&](DofId dof) { return first_block_of(unknowns, dof) == block; };
        first_term_[block] =
            static_cast<Offset>(lines[block].end() - std::ranges::partition_point(lines[block], is_own));
    };
    for_each_index(lines.size(), count_terms, 16);
    terms_ = Array<double>(exclusive_scan(first_term_));
    Array<DofId> dof_of_term(terms_.size());
    Array<std::uint32_t> taker(terms_.size());
    const auto list_terms = [&](std::size_t block) {
        Offset term = first_term_[block];
        for (const DofId dof : std::span(lines[block]).last(first_term_[block + 1] - term)) {
            dof_of_term[term] = dof;
            taker[term++] = static_cast<std::uint32_t>(first_block_of(unknowns, dof));
        }
    };
    for_each_index(lines.size(), list_terms, 16);
    Groups groups = group_by_key(taker, lines.size());
    handovers_ = Ragged<DofId, Handover>(Rows<DofId>(std::move(groups.offsets)));
    for_each_index(terms_.size(), [&](std::size_t i) {
        handovers_.values[i] = {dof_of_term[groups.items[i]], groups.items[i]};
    });
}

double PackedCells::multiply(const DofVector& in, DofVector& out) const {
    const std::lock_guard lock(*terms_in_use_);
    const auto of_blocks = [&](std::size_t first, std::size_t last) {
        std::vector<double> sums;
        double energy = 0;
        for (std::size_t block = first; block < last; ++block) {
            energy += multiply_block(block, in, sums);
            const std::size_t own = sums.size() - (first_term_[block + 1] - first_term_[block]);
            for (std::size_t i = 0; i < own; ++i) {
                out[lines[block][i]] = sums[i];
            }
            std::copy(sums.data() + own, sums.data() + sums.size(), terms_.data() + first_term_[block]);
        }
        return energy;
    };
    constexpr std::size_t blocks_at_once = 4;
    const double energy = reduce_blocks(lines.size(), blocks_at_once, 0.0, of_blocks);
    const auto take_terms = [&](DofId block) {
        for (const auto& [dof, term] : handovers_[block]) {
            out[dof] += terms_[term];
        }
    };
    for_each(handovers_.ids(), take_terms, blocks_at_once);
    return energy;
}

double PackedCells::add_products(IdRange<CellId> block, const DofVector& in, DofVector& out) const {
    std::vector<double> sums;
    const double energy = multiply_block(block.first() / cells_in_block, in, sums);
    for (std::size_t i = 0; i < sums.size(); ++i) {
        out[lines[block.first() / cells_in_block][i]] += sums[i];
    }
    return energy;
}

std::size_t PackedCells::bytes() const {
    const std::size_t listed = position.size() + terms_.size();
    return numbers.bytes() + dofs.bytes() + reaction.bytes() + position.size() * sizeof(Vec3) + listed * sizeof(DofId) +
           terms_.bytes() + handovers_.values.bytes();
}

} // namespace polyvem
