#include "stages/numerics/linear/packed_cells.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/first_order_cell.hpp"
#include "stages/numerics/linear/distinct.hpp"

#include <algorithm>

namespace polyvem {
namespace {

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
    for_each_block(rows.ids(), sort_block, BlockColouring<CellId>::block);
    return order;
}

std::size_t first_batch_of(const Dofs& dofs, DofId dof) {
    return dofs.dof_to_cells[dof].front().index() / PackedCells::batch;
}

std::vector<DofId> unknowns_of_batch(const Dofs& dofs, IdRange<CellId> block, solvers::Distinct<DofId>& distinct) {
    const DofId* values = dofs.cell_to_dofs.values.data();
    std::vector<DofId> all(values + dofs.cell_to_dofs.rows.first(CellId(block.first())),
                           values + dofs.cell_to_dofs.rows.first(CellId(block.last())));
    const std::span<DofId> unknowns = distinct(all);
    std::stable_partition(unknowns.begin(), unknowns.end(),
                          [&](DofId dof) { return first_batch_of(dofs, dof) == block.first() / PackedCells::batch; });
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
    : position(cells.topology.position),
      one_weight_per_cell(has_one_weight_per_cell(cells)),
      cell_count_(cells.dofs.cells().size()) {
    const Ragged<CellId, DofId>& cell_to_dofs = cells.dofs.cell_to_dofs;
    const Array<CellId> order = sorted_by_size(cell_to_dofs.rows);
    const std::size_t groups = block_count(order.size(), width);
    first_slot = Array<Offset>(groups + 1, 0);
    for_each_index(groups, [&](std::size_t group) { first_slot[group] = cell_to_dofs[order[width * group]].size(); });
    dofs = Array<DofId>(width * exclusive_scan(first_slot));
    numbers = Array<double>(first_number(groups));
    reaction = Array<double>(cells.coefficients.reaction.empty() ? 0 : 4 * width * groups, 0.0);

    list_unknowns(cells.dofs, order);
    plan_handovers(cells.dofs);

    diagonal = DofVector(cells.dofs.size());
    sum_over_batches(diagonal, [&](IdRange<CellId> places, std::span<double> sums) {
        std::vector<double> entries;
        for (std::size_t place = places.first(); place < places.last(); ++place) {
            const std::size_t group = place / width;
            if (place % width == 0) {
                std::fill(numbers.data() + first_number(group), numbers.data() + first_number(group + 1), 0.0);
            }
            entries.resize(cell_to_dofs.rows.size_of(order[place]));
            const FirstOrderCell local(cells, order[place]);
            const Moments form = local.stabilized_form();
            pack_cell(local, form, entries.size(), group, place % width, *this);
            local.diagonal(form, entries);
            for (std::size_t i = 0; i < entries.size(); ++i) {
                sums[dofs[width * (first_slot[group] + i) + place % width].index()] += entries[i];
            }
        }
        return 0.0;
    });
}

void PackedCells::list_unknowns(const Dofs& unknowns, std::span<const CellId> order) {
    lines.resize(block_count(cell_count_, batch));
    PerThread<solvers::Distinct<DofId>> finders([&] { return solvers::Distinct<DofId>(unknowns.size()); });
    const auto list_batch = [&](IdRange<CellId> places) {
        solvers::Distinct<DofId>& distinct = finders.local();
        lines[places.first() / batch] = unknowns_of_batch(unknowns, places, distinct);
        for (std::size_t place = places.first(); place < places.last(); ++place) {
            const std::span<const DofId> of_cell = unknowns.cell_to_dofs[order[place]];
            DofId* slots = &dofs[width * first_slot[place / width]];
            if (place % width == 0) {
                std::fill_n(slots, width * of_cell.size(), DofId(distinct.place_of(of_cell.front())));
            }
            for (std::size_t i = 0; i < of_cell.size(); ++i) {
                slots[width * i + place % width] = DofId(distinct.place_of(of_cell[i]));
            }
        }
    };
    for_each_block(unknowns.cells(), list_batch, batch);
}

void PackedCells::plan_handovers(const Dofs& unknowns) {
    first_term_ = Array<Offset>(lines.size() + 1, 0);
    const auto count_terms = [&](std::size_t index) {
        const auto is_own = [&](DofId dof) { return first_batch_of(unknowns, dof) == index; };
        first_term_[index] =
            static_cast<Offset>(lines[index].end() - std::ranges::partition_point(lines[index], is_own));
    };
    for_each_index(lines.size(), count_terms, 4);
    terms_ = Array<double>(exclusive_scan(first_term_));
    Array<DofId> dof_of_term(terms_.size());
    Array<std::uint32_t> taker(terms_.size());
    const auto list_terms = [&](std::size_t index) {
        Offset term = first_term_[index];
        for (const DofId dof : std::span(lines[index]).last(first_term_[index + 1] - term)) {
            dof_of_term[term] = dof;
            taker[term++] = static_cast<std::uint32_t>(first_batch_of(unknowns, dof));
        }
    };
    for_each_index(lines.size(), list_terms, 4);
    Groups groups = group_by_key(taker, lines.size());
    handovers_ = Ragged<DofId, Handover>(Rows<DofId>(std::move(groups.offsets)));
    for_each_index(terms_.size(), [&](std::size_t i) {
        handovers_.values[i] = {dof_of_term[groups.items[i]], groups.items[i]};
    });
}

double PackedCells::sum_over_batches(DofVector& out,
                                     FunctionRef<double(IdRange<CellId>, std::span<double>)> add) const {
    const std::lock_guard lock(*terms_in_use_);
    const double total = reduce_blocks(cell_count_, batch, 0.0, [&](std::size_t first, std::size_t last) {
        const std::size_t index = first / batch;
        const std::span<const DofId> unknowns = lines[index];
        std::vector<double> sums(unknowns.size());
        const double part = add({first, last}, sums);
        const std::size_t own = sums.size() - (first_term_[index + 1] - first_term_[index]);
        for (std::size_t i = 0; i < own; ++i) {
            out[unknowns[i]] = sums[i];
        }
        std::copy(sums.data() + own, sums.data() + sums.size(), terms_.data() + first_term_[index]);
        return part;
    });
    const auto take_terms = [&](DofId index) {
        for (const auto& [dof, term] : handovers_[index]) {
            out[dof] += terms_[term];
        }
    };
    for_each(handovers_.ids(), take_terms, 2);
    return total;
}

double PackedCells::multiply(const DofVector& in, DofVector& out) const {
    return sum_over_batches(
        out, [&](IdRange<CellId> cells, std::span<double> sums) { return add_products_beside(cells, in, sums); });
}

double PackedCells::add_products(IdRange<CellId> block, const DofVector& in, DofVector& out) const {
    const std::span<const DofId> unknowns = lines[block.first() / batch];
    std::vector<double> sums(unknowns.size());
    const double energy = add_products_beside(block, in, sums);
    for (std::size_t i = 0; i < sums.size(); ++i) {
        if (sums[i] != 0) { // The others may be another thread's.
            out[unknowns[i]] += sums[i];
        }
    }
    return energy;
}

std::size_t PackedCells::bytes() const {
    const std::size_t listed = position.size() + terms_.size();
    return numbers.bytes() + dofs.bytes() + reaction.bytes() + position.size() * sizeof(Vec3) + listed * sizeof(DofId) +
           terms_.bytes() + handovers_.values.bytes();
}

} // namespace polyvem
