// VTK's XML formats for unstructured grids: .vtu, and .pvtu, which lists .vtu files.

#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/tokenizer.hpp"
#include "stages/mesh/formats/vtk_grid.hpp"
#include "stages/mesh/formats/vtu_document.hpp"
#include "stages/numerics/vtu_names.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <set>

namespace polyvem::formats {
namespace {

pugi::xml_node array_named(pugi::xml_node parent, std::string_view name) {
    return parent.find_child(
        [&](pugi::xml_node array) { return equal_ignoring_case(array.attribute("Name").as_string(), name); });
}

std::vector<std::int64_t> integers_named(VtuDocument& document, pugi::xml_node parent, std::string_view name) {
    const pugi::xml_node array = array_named(parent, name);
    return array.empty() ? std::vector<std::int64_t>() : document.values<std::int64_t>(array);
}

void read_vtu_points(VtuDocument& document, pugi::xml_node node, VtkPiece& piece) {
    const std::size_t promised = document.count(node, "NumberOfPoints");
    if (promised == 0) {
        return;
    }
    const pugi::xml_node array = node.child("Points").child("DataArray");
    if (array.empty() || array.attribute("NumberOfComponents").as_int() != 3) {
        document.fail(array.empty() ? node : array, "Points needs a DataArray with NumberOfComponents=\"3\"");
    }
    piece.coordinates = document.values<double>(array, &piece.precision);
    if (piece.coordinates.size() % 3 != 0 || piece.coordinates.size() / 3 != promised) {
        document.fail(array, fmt::format("the header promises {} points, but the file holds {} coordinates", promised,
                                         piece.coordinates.size()));
    }
}

void read_vtu_cells(VtuDocument& document, pugi::xml_node node, VtkPiece& piece) {
    const std::size_t promised = document.count(node, "NumberOfCells");
    if (promised == 0) {
        return;
    }
    const pugi::xml_node cells = node.child("Cells");
    const auto one_for_each_cell = [&](std::string_view name) {
        std::vector<std::int64_t> values = integers_named(document, cells, name);
        if (values.size() != promised) {
            document.fail(cells.empty() ? node : cells,
                          fmt::format("the header promises {} cells, but the array '{}' holds {} values", promised,
                                      name, values.size()));
        }
        return values;
    };
    piece.types = one_for_each_cell("types");
    piece.ends = one_for_each_cell("offsets");
    piece.connectivity = integers_named(document, cells, "connectivity");
    piece.polyhedron_faces = integers_named(document, cells, "polyhedron_to_faces");
    if (!piece.polyhedron_faces.empty()) {
        piece.polyhedron_ends = one_for_each_cell("polyhedron_offsets");
        piece.face_connectivity = integers_named(document, cells, "face_connectivity");
        piece.face_ends = integers_named(document, cells, "face_offsets");
    } else if (piece.streams = integers_named(document, cells, "faces"); !piece.streams.empty()) {
        piece.stream_ends = one_for_each_cell("faceoffsets");
    }
}

std::vector<VtkArray> data_arrays(VtuDocument& document, pugi::xml_node data, std::size_t count) {
    std::vector<VtkArray> arrays;
    for (const pugi::xml_node node : data.children()) {
        if (node.attribute("Name").empty()) {
            continue;
        }
        VtkArray& array = arrays.emplace_back(VtkArray{node.attribute("Name").as_string()});
        array.width = std::max(node.attribute("NumberOfComponents").as_uint(), 1U);
        if (VtuDocument::is_numeric(node)) {
            array.integral = !document.type_of(node).is_real();
            array.values = [&document, node, size = count * array.width] { return document.data(node, size); };
        }
    }
    return arrays;
}

VtkLabelTable read_label_table(VtuDocument& document, pugi::xml_node fields) {
    VtkLabelTable table{{},
                        integers_named(document, fields, vtu_names::label_numbers),
                        integers_named(document, fields, vtu_names::label_sets)};
    std::string name;
    for (const std::int64_t code : integers_named(document, fields, vtu_names::label_names)) {
        if (code == 0) {
            table.names.push_back(std::exchange(name, {}));
        } else {
            name += static_cast<char>(code);
        }
    }
    return table;
}

void add_vtu_pieces(VtuDocument& document, const std::string& name, VtkGrid& grid) {
    const pugi::xml_node dataset = document.root().child("UnstructuredGrid");
    if (dataset.empty()) {
        document.fail(document.root(),
                      fmt::format("the data set is {}, not an UnstructuredGrid; in ParaView, apply Append Datasets "
                                  "and save the result as .vtu",
                                  excerpt(document.root().attribute("type").as_string())));
    }
    VtkLabelTable table = read_label_table(document, dataset.child("FieldData"));
    const bool keeps_cracks = !array_named(dataset.child("FieldData"), vtu_names::keep_cracks).empty();
    const bool has_several = !dataset.child("Piece").next_sibling("Piece").empty();
    int number = 0;
    for (const pugi::xml_node node : dataset.children("Piece")) {
        VtkPiece piece;
        piece.place = has_several ? fmt::format("{}, piece {}", name, number++) : name;
        read_vtu_points(document, node, piece);
        read_vtu_cells(document, node, piece);
        piece.point_data = data_arrays(document, node.child("PointData"), piece.coordinates.size() / 3);
        piece.cell_data = data_arrays(document, node.child("CellData"), piece.types.size());
        piece.keeps_cracks = keeps_cracks;
        piece.label_table = std::move(table);
        grid.add(piece);
        table = std::move(piece.label_table);
    }
}

void add_pvtu_pieces(const VtuDocument& document, pugi::xml_node dataset, const std::string& name, VtkGrid& grid) {
    std::set<std::filesystem::path> seen;
    for (const pugi::xml_node piece : dataset.children("Piece")) {
        const std::string_view source = piece.attribute("Source").as_string();
        if (source.empty()) { // A rank without cells.
            continue;
        }
        const std::string path = std::filesystem::path(name).parent_path() / source;
        const std::optional<InputFile> file = InputFile::find(path);
        if (!file) {
            document.fail(piece, fmt::format("the piece {} is missing", path));
        }
        if (std::error_code ignored; !seen.insert(std::filesystem::canonical(file->name, ignored)).second) {
            document.fail(piece, fmt::format("the piece {} is listed twice", path));
        }
        VtuDocument part(*file);
        add_vtu_pieces(part, file->name, grid);
    }
}

} // namespace

Mesh read_vtu(const InputFile& file, const ReadOptions& options) {
    VtuDocument document(file);
    VtkGrid grid(file.name, options);
    if (const pugi::xml_node dataset = document.root().child("PUnstructuredGrid")) {
        add_pvtu_pieces(document, dataset, file.name, grid);
    } else {
        add_vtu_pieces(document, file.name, grid);
    }
    return grid.finish();
}

} // namespace polyvem::formats
