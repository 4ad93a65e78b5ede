// OpenVolumeMesh's text format. Half-edge 2e is edge e and 2e + 1 its reverse; half-faces are numbered likewise.

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/label_names.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::formats {
namespace {

void read_ovm_points(Tokenizer& tokens, MeshBuilder& builder) {
    tokens.expect("Vertices");
    const std::size_t count = tokens.count("vertices", 6);
    for (std::size_t point = 0; point < count; ++point) {
        builder.add_point(tokens.point(), static_cast<std::int64_t>(point));
    }
    builder.report_precision(tokens.precision());
}

/// The point at which each half-edge starts.
std::vector<PointId> read_ovm_edges(Tokenizer& tokens, std::size_t point_count) {
    tokens.expect("Edges");
    std::vector<PointId> starts(2 * tokens.count("edges", 4));
    for (PointId& start : starts) {
        start = PointId(tokens.index("vertex", point_count));
    }
    return starts;
}

FaceList read_ovm_faces(Tokenizer& tokens, const std::vector<PointId>& starts) {
    tokens.expect("Faces");
    FaceList faces;
    std::vector<std::size_t> half_edges;
    for (std::size_t left = tokens.count("faces"); left > 0; --left) {
        half_edges.resize(tokens.count("half-edges"));
        for (std::size_t& half_edge : half_edges) {
            half_edge = tokens.index("half-edge", starts.size());
        }
        for (std::size_t i = 0; i < half_edges.size(); ++i) {
            if (starts[half_edges[i] ^ 1U] != starts[half_edges[(i + 1) % half_edges.size()]]) {
                tokens.fail(fmt::format("the half-edges of face {} do not join head to tail", faces.size()));
            }
            faces.add_point(starts[half_edges[i]]);
        }
        faces.end_face();
    }
    return faces;
}

void read_ovm_cells(Tokenizer& tokens, FaceList& faces, MeshBuilder& builder) {
    tokens.expect("Polyhedra");
    const std::size_t count = tokens.count("polyhedra");
    for (std::size_t cell = 0; cell < count; ++cell) {
        builder.begin_cell(static_cast<std::int64_t>(cell));
        for (std::size_t left = tokens.count("half-faces"); left > 0; --left) {
            faces.give_to(builder, tokens.index("half-face", 2 * faces.size()) / 2);
        }
    }
    if (const char next = tokens.peek(); next >= '0' && next <= '9') {
        tokens.expect_end("polyhedron");
    }
}

struct OvmProperty {
    std::string kind; ///< Such as "cprop".
    std::string type;
    std::string name;
    Tokenizer values;

    bool is_integer() const { return type.ends_with("int") || type.ends_with("long") || type.ends_with("short"); }

    /// 0 unless it holds numbers.
    std::size_t width() const {
        if (type.size() > 4 && type.starts_with("vec") && type[3] >= '2' && type[3] <= '4') {
            return static_cast<std::size_t>(type[3] - '0');
        }
        return is_integer() || type == "bool" || type == "float" || type == "double" ? 1 : 0;
    }
};

std::vector<OvmProperty> find_ovm_properties(Tokenizer tokens) {
    std::vector<OvmProperty> properties;
    for (; !tokens.at_end(); tokens.line()) {
        const std::string kind = to_lower(tokens.word());
        if (kind.ends_with("prop") && kind.size() <= 6 && !tokens.at_line_end()) {
            const std::string type = to_lower(tokens.word());
            std::string_view name = trim(Tokenizer(tokens).line());
            if (name.size() > 1 && name.starts_with('"')) {
                name = name.substr(1, name.find('"', 1) - 1);
            }
            properties.push_back({kind, type, std::string(name), tokens});
            properties.back().values.line();
        }
    }
    return properties;
}

/// The first integer property of this kind that has the wanted name, or else a usual one.
const OvmProperty* ovm_label_property(const std::vector<OvmProperty>& properties, std::string_view kind,
                                      const std::string& wanted) {
    const auto found = std::find_if(properties.begin(), properties.end(), [&](const OvmProperty& each) {
        return each.kind == kind && each.is_integer() &&
               (wanted.empty() ? is_usual_label_name(each.name) : each.name == wanted);
    });
    return found == properties.end() ? nullptr : &*found;
}

std::vector<std::int64_t> read_ovm_labels(const OvmProperty* property, std::size_t count) {
    if (property == nullptr) {
        return {};
    }
    Tokenizer tokens = property->values;
    std::vector<std::int64_t> values(count);
    std::generate(values.begin(), values.end(), [&] { return tokens.integer(); });
    return values;
}

void keep_ovm_property(const OvmProperty& property, std::size_t count, DataCollector& data) {
    if (property.width() == 0) {
        data.leave_out(property.name, "only numbers are read");
        return;
    }
    try {
        Tokenizer tokens = property.values;
        for (double& value : data.find(property.name, property.width(), count)) {
            value = tokens.real();
        }
    } catch (const InputError& error) {
        data.leave_out(property.name, error.what());
    }
}

void keep_ovm_properties(const std::vector<OvmProperty>& properties, const OvmProperty* face_labels,
                         MeshBuilder& builder) {
    std::vector<std::string> others;
    for (const OvmProperty& property : properties) {
        if (property.kind == "cprop") {
            keep_ovm_property(property, builder.cell_count(), builder.cell_data);
        } else if (property.kind == "vprop") {
            keep_ovm_property(property, builder.point_count(), builder.point_data);
        } else if (&property != face_labels) {
            others.push_back(property.name);
        }
    }
    if (!others.empty()) {
        note(fmt::format("{}: left out the properties {}, which are not of cells or vertices", builder.source(),
                         some_names(others)));
    }
}

} // namespace

Mesh read_ovm(const InputFile& file, const ReadOptions& options) {
    MeshBuilder builder(file.name);
    Tokenizer tokens(file);
    if (!tokens.accept("OVM") || !tokens.accept("ASCII")) {
        tokens.fail("expected 'OVM ASCII'; OpenVolumeMesh's binary format is not read, so save the mesh as .ovm");
    }
    read_ovm_points(tokens, builder);
    FaceList faces = read_ovm_faces(tokens, read_ovm_edges(tokens, builder.point_count()));
    read_ovm_cells(tokens, faces, builder);

    const std::vector<OvmProperty> properties = find_ovm_properties(tokens);
    const OvmProperty* face_labels = ovm_label_property(properties, "fprop", options.labels);
    const std::vector<std::int64_t> of_cells =
        read_ovm_labels(ovm_label_property(properties, "cprop", options.labels), builder.cell_count());
    const std::vector<std::int64_t> of_faces = read_ovm_labels(face_labels, faces.size());
    if (!options.labels.empty() && of_cells.empty() && of_faces.empty()) {
        builder.fail(fmt::format("there is no integer CProp or FProp '{}' to take labels from", options.labels));
    }
    for (std::size_t cell = 0; cell < of_cells.size(); ++cell) {
        builder.regions.numbered(of_cells[cell]).members.emplace_back(cell);
    }
    for (std::size_t face = 0; face < of_faces.size(); ++face) {
        if (of_faces[face] != 0) {
            builder.boundaries.numbered(of_faces[face]).members.push_back(builder.add_facet(faces[face]));
        }
    }
    keep_ovm_properties(properties, face_labels, builder);
    return builder.finish();
}

} // namespace polyvem::formats
