// TetGen's .node, .ele and .face files, which have one record a line.

#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/node_file.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

namespace polyvem::formats {
namespace {

constexpr std::size_t tetgen_quadratic_nodes = 10;

/// A record: its number, the corners, and whatever numbers follow on the line.
struct TetgenRecord {
    std::int64_t number = 0;
    std::vector<PointId> corners;
    std::vector<double> rest;

    void read(Tokenizer& tokens, const PointNumbers& numbers, std::size_t corner_count) {
        number = tokens.integer();
        corners.resize(corner_count);
        for (PointId& corner : corners) {
            if (tokens.at_line_end()) {
                tokens.fail(fmt::format("element {} has fewer than {} points", number, corner_count));
            }
            corner = numbers.find(tokens.integer(), number, tokens);
        }
        rest.clear();
        while (!tokens.at_line_end()) {
            rest.push_back(tokens.real());
        }
    }
};

/// Attributes are reals. One that is not whole becomes a name.
template <class EntityId>
void add_tetgen_label(LabelCollector<EntityId>& labels, double value, EntityId member) {
    const bool is_whole = std::fabs(value) < 1e15 && value == std::trunc(value);
    Label<EntityId>& label =
        is_whole ? labels.numbered(static_cast<std::int64_t>(value)) : labels.named(fmt::format("{}", value));
    label.members.push_back(member);
}

/// Many different fractions are a coefficient, and no regions.
void add_tetgen_regions(const std::vector<double>& attributes, MeshBuilder& builder) {
    constexpr std::size_t few = 1000;
    std::set<double> fractions;
    for (const double value : attributes) {
        if (std::isfinite(value) && value != std::trunc(value) && fractions.insert(value).second &&
            fractions.size() > few) {
            return;
        }
    }
    for (std::size_t cell = 0; cell < attributes.size(); ++cell) {
        add_tetgen_label(builder.regions, attributes[cell], ElementId(cell));
    }
}

/// Returns the number of nodes of a tetrahedron.
std::size_t read_tetgen_cells(const InputFile& file, const PointNumbers& numbers, MeshBuilder& builder) {
    Tokenizer tokens(file);
    const std::size_t count = tokens.count("tetrahedra", 10);
    const auto nodes = static_cast<std::size_t>(tokens.at_line_end() ? 4 : tokens.integer());
    if (nodes != 4 && nodes != tetgen_quadratic_nodes) {
        tokens.fail(fmt::format("a tetrahedron has 4 or 10 nodes, not {}", nodes));
    }
    const std::size_t attributes = tokens.at_line_end() ? 0 : tokens.count("attributes");
    TetgenRecord record;
    std::vector<double> regions;
    for (std::size_t i = 0; i < count; ++i) {
        record.read(tokens, numbers, nodes);
        const ElementId cell = builder.add_cell(shapes::tetrahedron, record.corners, record.number);
        if (record.rest.size() < attributes) {
            tokens.fail(fmt::format("element {} has fewer attributes than the header counts", record.number));
        }
        builder.cell_data.set_numbered("attribute", cell.index(), count, std::span(record.rest).first(attributes));
        if (attributes > 0) { // TetGen puts the region behind any other attributes.
            regions.push_back(record.rest[attributes - 1]);
        }
    }
    tokens.expect_end("tetrahedron");
    add_tetgen_regions(regions, builder);
    return nodes;
}

/// A face may list three edge nodes before its marker, and two cells after it.
void read_tetgen_faces(const InputFile& file, const PointNumbers& numbers, bool quadratic, MeshBuilder& builder) {
    Tokenizer tokens(file);
    const std::size_t count = tokens.count("faces", 8);
    if (tokens.at_line_end() || tokens.integer() == 0) {
        return;
    }
    TetgenRecord record;
    for (std::size_t i = 0; i < count; ++i) {
        record.read(tokens, numbers, 3);
        if (record.rest.empty()) {
            tokens.fail(fmt::format("face {} lacks the marker that the header promises", record.number));
        }
        if (const double marker = record.rest[quadratic && record.rest.size() > 3 ? 3 : 0]; marker != 0) {
            add_tetgen_label(builder.boundaries, marker, builder.add_facet(record.corners));
        }
    }
    tokens.expect_end("face");
}

} // namespace

Mesh read_tetgen(const InputFile& nodes, const InputFile& elements, const std::optional<InputFile>& faces) {
    MeshBuilder builder(elements.name);
    const PointNumbers numbers = read_node_file(nodes, builder);
    const bool quadratic = read_tetgen_cells(elements, numbers, builder) == tetgen_quadratic_nodes;
    if (faces) {
        read_tetgen_faces(*faces, numbers, quadratic, builder);
    }
    return builder.finish();
}

} // namespace polyvem::formats
