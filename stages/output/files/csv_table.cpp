#include "stages/output/files/csv_table.hpp"

#include "stages/numerics/user_order.hpp"
#include "stages/output/files/text_rows.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

/// The first rows of a table, as far as the user has numbers for them.
struct NumberedRows {
    std::string_view heading; ///< Empty if there are no such numbers.
    std::vector<std::uint32_t> indices;
    const std::int64_t* numbers = nullptr;
};

template <class EntityId>
NumberedRows rows_numbered_by(const Column<EntityId, std::int64_t>& numbers, std::size_t rows) {
    if (rows < numbers.size()) {
        return {};
    }
    const UserOrder<EntityId> order(numbers);
    std::vector<std::uint32_t> indices(order.size());
    for_each_index(order.size(), [&](std::size_t row) { indices[row] = order.ids[row].value; });
    return {EntityId::Kind::name, std::move(indices), numbers.data()};
}

NumberedRows numbered_rows(std::string_view entity, std::size_t rows, const Topology& topology) {
    if (entity == CellKind::name) {
        return rows_numbered_by(topology.cell_number, rows);
    }
    const bool begins_with_vertices = entity == VertexKind::name || entity == DofKind::name;
    return begins_with_vertices ? rows_numbered_by(topology.vertex_number, rows) : NumberedRows{};
}

/// The names of fields are C++ identifiers, so they need no quotes.
void append_headings(const Field& field, std::vector<std::string>& headings) {
    for (std::size_t part = 0; part < field.width; ++part) {
        if (field.width == 3 && !field.integral) {
            headings.push_back(fmt::format("{}_{}", field.name, "xyz"[part]));
        } else {
            headings.push_back(field.width == 1 ? field.name : fmt::format("{}_{}", field.name, part));
        }
    }
}

void append_values(const std::vector<Field>& fields, std::size_t item, std::string& text) {
    for (const Field& field : fields) {
        for (std::size_t part = 0; part < field.width; ++part) {
            const double value = field.number(item, part);
            if (field.integral && std::fabs(value) < 1e18) {
                append_integer(text, static_cast<std::int64_t>(value), ',');
            } else {
                append_real(text, value, ',');
            }
        }
    }
    text.back() = '\n';
}

} // namespace

void write_csv_table(const std::vector<Field>& fields, const Topology& topology, const std::string& path) {
    const Field& layout = fields.front();
    const bool is_ragged = !layout.offsets.empty();
    const std::size_t rows = is_ragged ? layout.offsets.size() - 1 : layout.items;
    const NumberedRows numbered = numbered_rows(layout.entity, rows, topology);

    std::vector<std::string> headings;
    if (!numbered.heading.empty()) {
        headings.emplace_back(numbered.heading);
    }
    headings.emplace_back(!numbered.heading.empty() || layout.entity.empty() ? "index" : layout.entity);
    if (is_ragged) {
        headings.emplace_back("slot");
    }
    for (const Field& field : fields) {
        append_headings(field, headings);
    }

    AtomicFile file(path);
    file.write(join(headings, ",") + '\n');
    write_text_rows(file, rows, [&](std::size_t row, std::string& text) {
        const bool has_number = row < numbered.indices.size();
        const std::size_t index = has_number ? numbered.indices[row] : row;
        const Offset first = is_ragged ? layout.offsets[index] : index;
        for (Offset item = first; item < (is_ragged ? layout.offsets[index + 1] : index + 1); ++item) {
            if (has_number) {
                append_integer(text, numbered.numbers[index], ',');
            } else if (!numbered.heading.empty()) {
                text += ',';
            }
            append_integer(text, static_cast<std::int64_t>(index), ',');
            if (is_ragged) {
                append_integer(text, static_cast<std::int64_t>(item - first), ',');
            }
            append_values(fields, item, text);
        }
    });
    file.commit();
}

} // namespace polyvem
