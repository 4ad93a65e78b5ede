#include "stages/numerics/linear/packed_cells.hpp"

#include "stages/numerics/first_order_cell.hpp"

#include <algorithm>

namespace polyvem {
namespace {

bool has_one_weight_per_cell(const CellOperator& cells) {
    const auto differs = [&](CellId cell) {
        const std::span<const double> weights = cells.stabilization.weights_of(cell);
        return std::adjacent_find(weights.begin(), weights.end(), std::not_equal_to()) != weights.end();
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

/// A line may come twice, which does no harm.
std::vector<DofId> cache_lines_of(std::span<const DofId> unknowns) {
    constexpr std::uint32_t unknowns_in_line = 8;
    std::array<DofId, 1024> recent{};
    recent.fill(DofId::none());
    std::vector<DofId> lines;
    for (const DofId dof : unknowns) {
        const std::uint32_t line = dof.value / unknowns_in_line;
        if (std::exchange(recent[line % recent.size()].value, line) != line) {
            lines.emplace_back(line * unknowns_in_line);
        }
    }
    return lines;
}

void pack_cell(const FirstOrderCell& local, const Moments& form, std::span<const DofId> unknowns, std::size_t group,
               std::size_t lane, PackedCells& packed) {
    constexpr std::size_t width = PackedCells::width;
    double* head = &packed.numbers[packed.first_number(group) + lane];
    for (std::size_t part = 0; part < Moments::width; ++part) {
        head[width * part] = form.number(part);
    }
    head[width * PackedCells::count] = static_cast<double>(unknowns.size());
    head[width * PackedCells::cell_weight] = local.weight(0);
    if (!packed.reaction.empty()) {
        const auto [value, gradient] = local.form_of_constant();
        std::size_t row = 4 * group;
        for (const double number : {value, gradient.x, gradient.y, gradient.z}) {
            packed.reaction[width * row++ + lane] = number;
        }
    }

    double* body = head + width * PackedCells::head_rows;
    for (std::size_t i = 0; i < unknowns.size(); ++i, body += width * packed.body_rows()) {
        packed.dofs[width * (packed.first_slot[group] + i) + lane] = unknowns[i];
        const Vec3 gradient = local.projection(i).gradient;
        const Vec3 offset = local.weighted_evaluation(i).gradient;
        for (int axis = 0; axis < 3; ++axis) {
            body[width * (PackedCells::gradient + axis)] = gradient[axis];
            body[width * (PackedCells::weighted_offset + axis)] = offset[axis];
        }
        if (!packed.one_weight_per_cell) {
            body[width * PackedCells::weight] = local.weight(i);
        }
    }
}

} // namespace

PackedCells::PackedCells(const CellOperator& cells, DofVector& diagonal)
    : one_weight_per_cell(has_one_weight_per_cell(cells)) {
    const Ragged<CellId, DofId>& cell_to_dofs = cells.dofs.cell_to_dofs;
    const Array<CellId> order = sorted_by_size(cell_to_dofs.rows);
    const std::size_t groups = block_count(order.size(), width);
    first_slot = Array<Offset>(groups + 1, 0);
    for_each_index(groups, [&](std::size_t group) { first_slot[group] = cell_to_dofs[order[width * group]].size(); });
    dofs = Array<DofId>(width * exclusive_scan(first_slot));
    numbers = Array<double>(first_number(groups));
    reaction = Array<double>(cells.coefficients.reaction.empty() ? 0 : 4 * width * groups, 0.0);

    lines.resize(block_count(order.size(), BlockColouring<CellId>::block));
    diagonal = DofVector(cells.dofs.size(), 0.0);
    cells.dofs.colouring.for_each_block([&](IdRange<CellId> block) {
        lines[block.first() / BlockColouring<CellId>::block] = cache_lines_of(
            {cell_to_dofs[CellId(block.first())].data(), &cell_to_dofs[CellId(block.last() - 1)].back() + 1});
        std::vector<double> entries;
        for (std::size_t place = block.first(); place < block.last(); ++place) {
            const std::span<const DofId> unknowns = cell_to_dofs[order[place]];
            const std::size_t group = place / width;
            if (place % width == 0) {
                std::fill(numbers.data() + first_number(group), numbers.data() + first_number(group + 1), 0.0);
                std::fill_n(&dofs[width * first_slot[group]], width * unknowns.size(), unknowns.front());
            }
            const FirstOrderCell local(cells, order[place]);
            const Moments form = local.stabilized_form();
            pack_cell(local, form, unknowns, group, place % width, *this);
            entries.resize(unknowns.size());
            local.diagonal(form, entries);
            for (std::size_t i = 0; i < unknowns.size(); ++i) {
                diagonal[unknowns[i]] += entries[i];
            }
        }
    });
}

} // namespace polyvem
