#include "stages/mesh/formats/vtk/vtk_grid.hpp"

#include "framework/support/error.hpp"
#include "framework/support/function_ref.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/vtk/vtk_data.hpp"
#include "stages/mesh/formats/vtk/vtk_labels.hpp"
#include "stages/numerics/vtu_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace polyvem::formats {
namespace {

constexpr std::int64_t vtk_triangle_strip = 6;
constexpr std::int64_t vtk_polygon = 7;
constexpr std::int64_t vtk_last_linear_type = 16;
constexpr std::int64_t vtk_quadratic_polygon = 36;
constexpr std::int64_t vtk_polyhedron = 42;

/// The linear type, its quadratic kin, and its Lagrange and Bezier forms. Null for a type that is not read.
const Shape* vtk_shape(std::int64_t type) {
    // clang-format off
    switch (type) {
    case 0: case 1: case 2:                               return &shapes::point;
    case 3: case 4: case 21: case 35: case 68: case 75:   return &shapes::line;
    case 5: case 22: case 34: case 69: case 76:           return &shapes::triangle;
    case 8:                                               return &shapes::pixel;
    case 9: case 23: case 28: case 30: case 70: case 77:  return &shapes::quadrilateral;
    case 10: case 24: case 71: case 78:                   return &shapes::tetrahedron;
    case 11:                                              return &shapes::voxel;
    case 12: case 25: case 29: case 33: case 72: case 79: return &shapes::hexahedron;
    case 13: case 26: case 31: case 32: case 73: case 80: return &shapes::wedge;
    case 14: case 27: case 37: case 74: case 81:          return &shapes::pyramid;
    case 15:                                              return &shapes::pentagonal_prism;
    case 16:                                              return &shapes::hexagonal_prism;
    default:                                              return nullptr;
    }
    // clang-format on
}

std::vector<double> values_named(const VtkPiece& piece, const std::vector<VtkArray>& arrays, std::string_view name,
                                 std::size_t count) {
    const auto array = std::find_if(arrays.begin(), arrays.end(),
                                    [&](const VtkArray& each) { return each.name == name && each.is_scalar(); });
    if (array == arrays.end()) {
        return {};
    }
    std::vector<double> values = array->values();
    if (values.size() != count) {
        piece.fail(fmt::format("the array '{}' has {} values, and should have {}", name, values.size(), count));
    }
    return values;
}

std::int64_t saved_number(const std::vector<double>& saved, std::size_t index, std::int64_t otherwise) {
    return saved.empty() || !(std::fabs(saved[index]) < 1e18) ? otherwise : static_cast<std::int64_t>(saved[index]);
}

/// One that stands for two things, unless `are_one` holds for their positions in the list.
std::optional<std::int64_t> repeated_number(const std::vector<std::int64_t>& numbers,
                                            FunctionRef<bool(std::size_t, std::size_t)> are_one) {
    std::vector<std::size_t> order(numbers.size());
    std::iota(order.begin(), order.end(), 0);
    if (!std::ranges::is_sorted(numbers)) {
        std::ranges::stable_sort(order, {}, [&](std::size_t index) { return numbers[index]; });
    }
    const auto first = std::ranges::adjacent_find(order, [&](std::size_t one, std::size_t other) {
        return numbers[one] == numbers[other] && !are_one(one, other);
    });
    return first == order.end() ? std::nullopt : std::optional(numbers[*first]);
}

/// Copies of another piece's cells, and cells that are blanked or replaced by finer ones.
std::vector<bool> ghost_cells(const VtkPiece& piece) {
    constexpr std::int64_t duplicate_refined_or_hidden = 1 | 8 | 32;
    const std::vector<double> flags = piece.cell_values("vtkGhostType");
    const std::vector<double> levels = piece.cell_values("vtkGhostLevels");
    std::vector<bool> ghosts(piece.types.size());
    for (std::size_t cell = 0; cell < ghosts.size(); ++cell) {
        ghosts[cell] =
            (saved_number(flags, cell, 0) & duplicate_refined_or_hidden) != 0 || saved_number(levels, cell, 0) != 0;
    }
    if (piece.is_lattice) { // There a hidden point hides its cells.
        constexpr std::int64_t hidden_point = 2;
        const std::vector<double> of_points = piece.point_values("vtkGhostType");
        const std::size_t corners = piece.connectivity.size() / ghosts.size();
        for (std::size_t i = 0; !of_points.empty() && i < piece.connectivity.size(); ++i) {
            if ((saved_number(of_points, static_cast<std::size_t>(piece.connectivity[i]), 0) & hidden_point) != 0) {
                ghosts[i / corners] = true;
            }
        }
    }
    return ghosts;
}

/// Adds the cells of one piece.
class VtkCells {
public:
    VtkCells(const VtkPiece& piece, std::span<const PointId> point_ids, MeshBuilder& builder, const VtkLabels& labels,
             bool keeps_polygons)
        : piece_(piece), point_ids_(point_ids), builder_(builder), labels_(labels), keeps_polygons_(keeps_polygons) {
        for (std::size_t face = 0; face < piece.face_ends.size(); ++face) {
            cell_ = face;
            for (const PointId point : to_points(row(piece.face_connectivity, piece.face_ends), "face")) {
                faces_.add_point(point);
            }
            faces_.end_face();
        }
    }

    void add(std::size_t cell, std::int64_t number, bool is_ghost) {
        cell_ = cell;
        const std::int64_t type = piece_.types[cell];
        const Integers nodes = row(piece_.connectivity, piece_.ends);
        const Integers stream = piece_.streams_in_connectivity ? nodes : next_stream();
        if (is_ghost) {
            return;
        }
        if (type == vtk_polyhedron) {
            labels_.apply(cell, builder_.begin_cell(number));
            piece_.polyhedron_ends.empty() ? add_streamed_faces(stream) : add_listed_faces();
        } else if (type == vtk_polygon || type == vtk_quadratic_polygon || type == vtk_triangle_strip) {
            add_polygons(type, to_points(nodes));
        } else {
            add_standard(type, to_points(nodes), number);
        }
    }

    std::int64_t labelled_lines() const { return labelled_lines_; }

private:
    using Integers = std::span<const std::int64_t>;

    void add_standard(std::int64_t type, std::span<const PointId> nodes, std::int64_t number) {
        const Shape* shape = vtk_shape(type);
        if (shape == nullptr) {
            fail(fmt::format("has the VTK type {}, which is not read", type));
        }
        if (shape->dimension < 2) {
            labelled_lines_ += type != 0 && labels_.is_labelled(cell_) ? 1 : 0;
            return;
        }
        // Gmsh gives the linear type to cells of higher order for which it knows no other.
        const bool may_have_more = type > vtk_last_linear_type || shape->has_higher_order_with(nodes.size());
        if (nodes.size() < shape->corners || (!may_have_more && nodes.size() > shape->corners)) {
            fail(fmt::format("is a {} and has {} points instead of {}", shape->name, nodes.size(), shape->corners));
        }
        if (shape->dimension == 3) {
            labels_.apply(cell_, builder_.add_cell(*shape, nodes, number));
        } else if (keeps_polygons_) {
            labels_.apply(cell_, builder_.add_facet(*shape, nodes));
        }
    }

    void add_polygons(std::int64_t type, std::span<const PointId> nodes) {
        if (!keeps_polygons_ || nodes.size() < 3) {
            return;
        }
        if (type == vtk_triangle_strip) {
            for (std::size_t first = 0; first + 3 <= nodes.size(); ++first) {
                labels_.apply(cell_, builder_.add_facet(nodes.subspan(first, 3)));
            }
        } else {
            labels_.apply(cell_, builder_.add_facet(type == vtk_polygon ? nodes : nodes.first(nodes.size() / 2)));
        }
    }

    void add_streamed_faces(Integers stream) {
        if (stream.empty()) {
            fail("is a polyhedron, but the file does not list its faces");
        }
        const std::int64_t promised = stream.front();
        std::int64_t found = 0;
        for (stream = stream.subspan(1); !stream.empty() && found < promised; ++found) {
            const auto size = static_cast<std::size_t>(stream.front());
            if (size >= stream.size()) {
                fail(fmt::format("has a face of {} points, which runs past the end of its list", stream.front()));
            }
            builder_.add_side(to_points(stream.subspan(1, size)));
            stream = stream.subspan(size + 1);
        }
        if (found != promised || !stream.empty()) {
            fail(fmt::format("promises {} faces and lists {}", promised, stream.empty() ? "fewer" : "more"));
        }
    }

    void add_listed_faces() {
        for (const std::int64_t face : row(piece_.polyhedron_faces, piece_.polyhedron_ends)) {
            if (static_cast<std::size_t>(face) >= faces_.size()) {
                fail(fmt::format("names face {}, which does not exist: there are {}", face, faces_.size()));
            }
            faces_.give_to(builder_, static_cast<std::size_t>(face));
        }
    }

    /// Cells of other types have the end -1, or repeat the last one.
    Integers next_stream() {
        if (piece_.stream_ends.empty() || piece_.stream_ends[cell_] <= 0) {
            return {};
        }
        const std::int64_t end = piece_.stream_ends[cell_];
        return slice(piece_.streams, std::exchange(stream_start_, end), end);
    }

    Integers row(Integers values, Integers ends) const {
        return slice(values, cell_ == 0 ? 0 : ends[cell_ - 1], ends[cell_]);
    }

    Integers slice(Integers values, std::int64_t first, std::int64_t last) const {
        if (first < 0 || last < first || static_cast<std::size_t>(last) > values.size()) {
            fail(fmt::format("has offsets from {} to {} in a list of {} numbers", first, last, values.size()));
        }
        return {values.data() + first, values.data() + last};
    }

    std::span<const PointId> to_points(Integers indices, std::string_view owner = "cell") {
        const std::size_t count = point_ids_.size();
        points_.resize(indices.size());
        for (std::size_t i = 0; i < indices.size(); ++i) {
            if (static_cast<std::size_t>(indices[i]) >= count) {
                piece_.fail(fmt::format("{} {} names point {}, which does not exist: there are {}, numbered from 0",
                                        owner, cell_, indices[i], count));
            }
            points_[i] = point_ids_[static_cast<std::size_t>(indices[i])];
        }
        return points_;
    }

    [[noreturn]] void fail(const std::string& cause) const { piece_.fail(fmt::format("cell {} {}", cell_, cause)); }

    const VtkPiece& piece_;
    std::span<const PointId> point_ids_;
    MeshBuilder& builder_;
    const VtkLabels& labels_;
    bool keeps_polygons_;
    std::int64_t labelled_lines_ = 0;
    FaceList faces_;
    std::vector<PointId> points_;
    std::size_t cell_ = 0;
    std::int64_t stream_start_ = 0;
};

} // namespace

std::vector<double> VtkPiece::point_values(std::string_view name) const {
    return values_named(*this, point_data, name, coordinates.size() / 3);
}

std::vector<double> VtkPiece::cell_values(std::string_view name) const {
    return values_named(*this, cell_data, name, types.size());
}

void VtkPiece::fail(const std::string& cause) const {
    throw InputError({place}, cause);
}

bool is_3d_vtk_type(std::int64_t type) {
    const Shape* shape = vtk_shape(type);
    return type == vtk_polyhedron || (shape != nullptr && shape->dimension == 3);
}

bool has_3d_cells(const VtkPiece& piece) {
    return std::ranges::any_of(piece.types, is_3d_vtk_type);
}

void VtkGrid::begin_block(const std::vector<std::string>& labels) {
    has_blocks_ = true;
    block_ = {labels, points_before_, cells_before_};
    known_points_.clear();
}

std::vector<PointId> VtkGrid::add_points(const VtkPiece& piece) {
    const std::vector<double> numbers = piece.point_values(vtu_names::vertex_number);
    const bool keeps_cracks = piece.keeps_cracks && !numbers.empty();
    if (keeps_cracks && std::exchange(builder_.weld, false)) {
        note(piece.place + ": saved with walls or with mesh.weld: false, so coincident points stay apart");
    }
    builder_.report_precision(piece.precision);
    first_point_of_piece_.push_back(builder_.point_count());
    const bool is_surface = has_blocks_ && !has_3d_cells(piece);
    std::vector<PointId> points(piece.coordinates.size() / 3);
    for (std::size_t i = 0; i < points.size(); ++i) {
        const PointId next(builder_.point_count());
        const Vec3 at{piece.coordinates[3 * i], piece.coordinates[3 * i + 1], piece.coordinates[3 * i + 2]};
        std::int64_t number = points_before_;
        points[i] = next;
        if (const PointId known = is_surface ? points_of_cells_.find(at) : PointId::none(); known != PointId::none()) {
            points[i] = known;
        } else if (!piece.point_places.empty()) {
            number = block_.first_point + piece.point_places[i];
            points[i] = block_.lattice_points.try_emplace(number, next).first->second;
        } else if (keeps_cracks) {
            points[i] =
                known_points_.try_emplace({saved_number(numbers, i, number), at.x, at.y, at.z}, next).first->second;
        }
        if (points[i] == next) {
            builder_.add_point(at, number);
            saved_point_numbers_.push_back(has_blocks_ ? number : saved_number(numbers, i, number));
            points_before_ = std::max(points_before_, number + 1);
        }
    }
    return points;
}

/// Every piece has it, but a block need not.
std::string VtkGrid::label_array_of(const VtkPiece& piece) {
    if (label_array_.empty() && (!has_blocks_ || has_3d_cells(piece))) {
        label_array_ = choose_label_array(piece);
    }
    if (has_blocks_ && std::ranges::count(piece.cell_data, label_array_, &VtkArray::name) == 0) {
        return {};
    }
    found_label_array_ = true;
    return label_array_;
}

void VtkGrid::label_block(std::size_t first_cell, std::size_t first_facet) {
    const auto add_to = [](auto& labels, const std::string& name, std::size_t first, std::size_t last) {
        auto* members = first < last ? &labels.named(name).members : nullptr;
        for (std::size_t member = first; member < last; ++member) {
            members->emplace_back(member);
        }
    };
    for (const std::string& name : block_.labels) {
        add_to(builder_.regions, name, first_cell, builder_.cell_count());
        add_to(builder_.boundaries, name, first_facet, builder_.facet_count());
    }
}

void VtkGrid::add(const VtkPiece& piece) {
    const std::vector<PointId> points = add_points(piece);
    if (piece.types.empty()) {
        return;
    }
    const std::string label_array = label_array_of(piece);
    const VtkLabels labels(piece, label_array, builder_);
    // Blocks have each their own numbers, so they are counted afresh.
    const std::vector<double> numbers = has_blocks_ ? std::vector<double>() : piece.cell_values(vtu_names::cell_number);
    const std::vector<bool> ghosts = ghost_cells(piece);
    const std::size_t first_cell = builder_.cell_count();
    const std::size_t first_facet = builder_.facet_count();
    VtkCells cells(piece, points, builder_, labels, !labels.empty() || !block_.labels.empty());
    std::vector<ElementId> elements(piece.types.size());
    for (std::size_t cell = 0; cell < piece.types.size(); ++cell) {
        const bool is_placed = !piece.cell_places.empty();
        const std::int64_t number = is_placed ? block_.first_cell + piece.cell_places[cell] : cells_before_;
        cells_before_ = std::max(cells_before_, number + 1);
        const ElementId next(builder_.cell_count());
        cells.add(cell, number, ghosts[cell] || (is_placed && !block_.lattice_cells.insert(number).second));
        elements[cell] = builder_.cell_count() > next.index() ? next : ElementId::none();
        saved_cell_numbers_.resize(builder_.cell_count(), saved_number(numbers, cell, number));
    }
    labelled_lines_ += cells.labelled_lines();
    label_block(first_cell, first_facet);
    pass_over_vtk_data(piece, label_array, builder_);
    if (builder_.cell_count() > first_cell) {
        add_vtk_data(piece, elements, builder_);
        add_vtk_data(piece, points, builder_);
    } else if (builder_.facet_count() == first_facet && !block_.labels.empty() && !has_3d_cells(piece)) {
        note(piece.place + ": this block has only lines or points, and is left out");
    }
}

/// Numbers repeat once a filter has appended or cut files that we wrote. Pieces rightly share those of common points.
void VtkGrid::restore_saved_numbers(Mesh& mesh) const {
    const auto restore = [&](const std::vector<std::int64_t>& saved, auto& numbers, std::string_view array,
                             const auto& are_one) {
        if (std::ranges::equal(saved, numbers)) {
            return;
        }
        if (const std::optional<std::int64_t> number = repeated_number(saved, are_one)) {
            note(fmt::format("{}: '{}' has the number {} more than once, so positions in the file are used instead",
                             mesh.source, array, *number));
        } else {
            std::ranges::copy(saved, numbers.begin());
        }
    };
    const auto piece_after = [&](std::size_t point) { return std::ranges::upper_bound(first_point_of_piece_, point); };
    restore(saved_point_numbers_, mesh.point_number, vtu_names::vertex_number, [&](std::size_t one, std::size_t other) {
        return piece_after(one) != piece_after(other) &&
               builder_.position(PointId(one)) == builder_.position(PointId(other));
    });
    restore(saved_cell_numbers_, mesh.element_number, vtu_names::cell_number,
            [](std::size_t /*one*/, std::size_t /*other*/) { return false; });
}

Mesh VtkGrid::finish() {
    if (!label_array_.empty() && !found_label_array_ && builder_.cell_count() > 0) {
        builder_.fail(fmt::format("no block has a cell array '{}' to take labels from", label_array_));
    }
    Mesh mesh = builder_.finish();
    restore_saved_numbers(mesh);
    if (labelled_lines_ > 0) {
        note(fmt::format("{}: left out {}; only cells and faces have labels", mesh.source,
                         counted(labelled_lines_, "labelled line or point", "labelled lines or points")));
    }
    return mesh;
}

} // namespace polyvem::formats
