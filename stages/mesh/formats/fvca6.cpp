// The format of the FVCA6 benchmark: free text, then sections with a keyword and a count, in English or French and in
// several spellings. Numbers start at 1.

#include "framework/support/error.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <cmath>

namespace polyvem::formats {
namespace {

struct Fvca6Section {
    Tokenizer records;
    std::size_t count;
};

/// Finds the line that is a keyword with one of these beginnings, and a count. Blanks in a keyword do not matter.
std::optional<Fvca6Section> find_fvca6_section(const InputFile& file, const std::vector<std::string>& spellings) {
    const auto is_digit = [](char character) { return character >= '0' && character <= '9'; };
    for (Tokenizer tokens(file); !tokens.at_end(); tokens.line()) {
        if (is_digit(tokens.peek()) || tokens.peek() == '-') {
            continue;
        }
        std::string keyword;
        while (!tokens.at_line_end() && !is_digit(tokens.peek())) {
            keyword += to_lower(tokens.word());
        }
        const bool matches = std::any_of(spellings.begin(), spellings.end(), [&](const std::string& spelling) {
            return keyword.starts_with(spelling) && keyword.size() <= spelling.size() + 2;
        });
        if (Tokenizer ahead = tokens; matches && is_digit(ahead.peek())) {
            const auto count = static_cast<std::size_t>(tokens.integer());
            return Fvca6Section{tokens, count};
        }
    }
    return std::nullopt;
}

Fvca6Section fvca6_section(const InputFile& file, const std::vector<std::string>& spellings, std::string_view things) {
    const std::optional<Fvca6Section> section = find_fvca6_section(file, spellings);
    if (!section) {
        throw InputError({file.name}, fmt::format("this FVCA6 file has no section '{}'", spellings.front()));
    }
    section->records.checked_count(static_cast<std::int64_t>(section->count), things, 2);
    return *section;
}

/// More records than the count, or a record that is too long, would shift everything after it.
void expect_fvca6_section_end(Tokenizer& tokens) {
    if (const char next = tokens.peek(); next == '-' || (next >= '0' && next <= '9')) {
        tokens.fail_expecting("the next section, since this one has all that it counts");
    }
}

void read_fvca6_points(const InputFile& file, MeshBuilder& builder) {
    auto [tokens, count] = fvca6_section(file, {"vertices", "sommets"}, "vertices");
    for (std::size_t point = 1; point <= count; ++point) {
        builder.add_point(tokens.point(), static_cast<std::int64_t>(point));
    }
    expect_fvca6_section_end(tokens);
    builder.report_precision(tokens.precision());
}

FaceList read_fvca6_faces(const InputFile& file, std::size_t point_count) {
    auto [tokens, count] = fvca6_section(file, {"faces->vertices", "faces->sommets"}, "faces");
    FaceList faces(1);
    for (std::size_t face = 0; face < count; ++face) {
        for (std::size_t left = tokens.count("vertices"); left > 0; --left) {
            faces.add_point(PointId(tokens.index("vertex", point_count, 1)));
        }
        faces.end_face();
    }
    expect_fvca6_section_end(tokens);
    return faces;
}

void read_fvca6_cells(const InputFile& file, FaceList& faces, MeshBuilder& builder) {
    auto [tokens, count] = fvca6_section(file, {"volumes->faces"}, "cells");
    for (std::size_t cell = 1; cell <= count; ++cell) {
        builder.begin_cell(static_cast<std::int64_t>(cell));
        for (std::size_t left = tokens.count("faces"); left > 0; --left) {
            faces.give_to(builder, tokens.index("face", faces.size(), 1));
        }
    }
    expect_fvca6_section_end(tokens);
}

/// The number after the keyword counts materials, not lines. A line may go on with further numbers.
void read_fvca6_materials(const InputFile& file, MeshBuilder& builder) {
    std::optional<Fvca6Section> section = find_fvca6_section(file, {"materialnumber"});
    if (!section) {
        return;
    }
    Tokenizer& tokens = section->records;
    std::vector<double> attributes;
    for (std::size_t line = 0; line < builder.cell_count() && (line > 0 || !tokens.at_end()); ++line) {
        const ElementId cell(tokens.index("cell", builder.cell_count(), 1));
        builder.regions.numbered(tokens.integer()).members.push_back(cell);
        attributes.clear();
        while (!tokens.at_line_end()) {
            attributes.push_back(to_real(tokens.word()).value_or(std::nan("")));
        }
        builder.cell_data.set_numbered("attribute", cell.index(), builder.cell_count(), attributes);
    }
}

} // namespace

Mesh read_fvca6(const InputFile& file) {
    MeshBuilder builder(file.name);
    read_fvca6_points(file, builder);
    FaceList faces = read_fvca6_faces(file, builder.point_count());
    read_fvca6_cells(file, faces, builder);
    read_fvca6_materials(file, builder);
    return builder.finish();
}

} // namespace polyvem::formats
