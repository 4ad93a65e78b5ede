#include "stages/mesh/formats/vtk/vtu_pieces.hpp"

#include "framework/support/text.hpp"
#include "stages/mesh/formats/tokenizer.hpp"
#include "stages/mesh/formats/vtk/vtk_lattice.hpp"
#include "stages/numerics/vtu_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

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

/// In the order in which the cell data count them.
void read_vtp_cells(VtuDocument& document, pugi::xml_node node, VtkPiece& piece) {
    for (const auto& [kind, type] : {std::pair{"Verts", 2}, {"Lines", 4}, {"Polys", 7}, {"Strips", 6}}) {
        const std::string counter = std::string("NumberOf") + kind;
        const std::size_t promised =
            node.attribute(counter.c_str()).empty() ? 0 : document.count(node, counter.c_str());
        if (promised == 0) {
            continue;
        }
        const std::vector<std::int64_t> points = integers_named(document, node.child(kind), "connectivity");
        const std::vector<std::int64_t> ends = integers_named(document, node.child(kind), "offsets");
        if (ends.size() != promised || ends.front() < 0 || !std::is_sorted(ends.begin(), ends.end()) ||
            ends.back() != std::ssize(points)) {
            document.fail(node, fmt::format("{} needs {} offsets that rise to {}", kind, promised, points.size()));
        }
        for (const std::int64_t end : ends) {
            piece.ends.push_back(std::ssize(piece.connectivity) + end);
        }
        piece.connectivity.insert(piece.connectivity.end(), points.begin(), points.end());
        piece.types.resize(piece.ends.size(), type);
    }
}

/// Leaves `numbers` as they are, and returns false, if there is no such attribute.
template <class T, std::size_t Count>
bool read_attribute_numbers(const VtuDocument& document, pugi::xml_node node, const char* name,
                            std::array<T, Count>& numbers) {
    if (node.attribute(name).empty()) {
        return false;
    }
    std::istringstream words(node.attribute(name).as_string());
    std::size_t found = 0;
    bool is_sound = true;
    for (std::string word; is_sound && words >> word; ++found) {
        const double value = to_real(word).value_or(std::nan(""));
        is_sound = found < Count && std::isfinite(value) &&
                   (!std::is_integral_v<T> || (std::fabs(value) < 1e15 && value == std::trunc(value)));
        if (is_sound) {
            numbers[found] = static_cast<T>(value);
        }
    }
    if (!is_sound || found != Count) {
        document.fail(node, fmt::format("{} must be {} {}numbers, and is {}", name, Count,
                                        std::is_integral_v<T> ? "whole " : "", excerpt(words.str())));
    }
    return true;
}

void read_vtu_lattice(VtuDocument& document, pugi::xml_node node, pugi::xml_node index, const ReadOptions& options,
                      VtkPiece& piece) {
    const pugi::xml_node dataset = node.parent();
    const std::string_view type = dataset.name();
    VtkExtent extent{};
    if (!read_attribute_numbers(document, node, "Extent", extent) &&
        !read_attribute_numbers(document, dataset, "WholeExtent", extent)) {
        document.fail(node, "the piece has no Extent");
    }
    VtkExtent whole = extent;
    // What the parallel file says holds for all its pieces, which often leave it out.
    if (!read_attribute_numbers(document, index, "WholeExtent", whole)) {
        read_attribute_numbers(document, dataset, "WholeExtent", whole);
    }
    const VtkLattice lattice(piece, extent, whole, options);
    if (type == "ImageData") {
        VtkImageFrame frame;
        for (const pugi::xml_node source : {dataset, index}) {
            read_attribute_numbers(document, source, "Origin", frame.origin);
            read_attribute_numbers(document, source, "Spacing", frame.spacing);
            read_attribute_numbers(document, source, "Direction", frame.direction);
        }
        lattice.set_image_points(frame);
    } else if (type == "RectilinearGrid") {
        std::array<std::vector<double>, 3> ticks;
        pugi::xml_node array = node.child("Coordinates").child("DataArray");
        for (std::size_t axis = 0; axis < 3 && !array.empty(); ++axis, array = array.next_sibling("DataArray")) {
            double precision = 0;
            ticks[axis] = document.values<double>(array, &precision);
            piece.precision = std::max(piece.precision, precision);
        }
        lattice.set_rectilinear_points(ticks);
    } else if (const pugi::xml_node array = node.child("Points").child("DataArray")) {
        piece.coordinates = document.values<double>(array, &piece.precision);
    }
    lattice.set_cells();
}

pugi::xml_node vtu_dataset(const VtuDocument& document) {
    for (const char* type : {"UnstructuredGrid", "PolyData", "ImageData", "RectilinearGrid", "StructuredGrid"}) {
        if (const pugi::xml_node dataset = document.root().child(type)) {
            return dataset;
        }
    }
    document.fail(document.root(), fmt::format("a data set of the type {} is not read; in ParaView, apply Merge Blocks "
                                               "or Append Datasets, and save the result as .vtu",
                                               excerpt(document.root().attribute("type").as_string())));
}

} // namespace

void for_each_vtu_piece(VtuDocument& document, const std::string& name, pugi::xml_node index,
                        const ReadOptions& options, FunctionRef<void(const VtkPiece&)> visit) {
    const pugi::xml_node dataset = vtu_dataset(document);
    const std::string_view type = dataset.name();
    VtkLabelTable table = read_label_table(document, dataset.child("FieldData"));
    const bool keeps_cracks = !array_named(dataset.child("FieldData"), vtu_names::keep_cracks).empty();
    const bool has_several = !dataset.child("Piece").next_sibling("Piece").empty();
    int number = 0;
    for (const pugi::xml_node node : dataset.children("Piece")) {
        VtkPiece piece;
        piece.place = has_several ? fmt::format("{}, piece {}", name, number++) : name;
        if (type == "UnstructuredGrid" || type == "PolyData") {
            read_vtu_points(document, node, piece);
            type == "PolyData" ? read_vtp_cells(document, node, piece) : read_vtu_cells(document, node, piece);
        } else {
            read_vtu_lattice(document, node, index, options, piece);
        }
        piece.point_data = data_arrays(document, node.child("PointData"), piece.coordinates.size() / 3);
        piece.cell_data = data_arrays(document, node.child("CellData"), piece.types.size());
        piece.keeps_cracks = keeps_cracks;
        piece.label_table = std::move(table);
        visit(piece);
        table = std::move(piece.label_table);
    }
}

} // namespace polyvem::formats
