#pragma once

#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/points_by_position.hpp"

#include <functional>
#include <string>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <vector>

// What XML and legacy VTK files have in common, once their arrays are decoded.

namespace polyvem::formats {

/// Point or cell data, decoded only if it is needed.
struct VtkArray {
    std::string name;
    bool integral = false;
    std::function<std::vector<double>()> values; ///< Null if they are not numbers.
    std::size_t width = 1;

    bool is_scalar() const { return values && width == 1; }
};

/// Labels as our own writer stores them; see vtu_names.hpp.
struct VtkLabelTable {
    std::vector<std::string> names;
    std::vector<std::int64_t> numbers;
    std::vector<std::int64_t> sets;
};

struct VtkPiece {
    std::string place; ///< The file, and which piece if it has several.
    std::vector<double> coordinates;
    double precision = 0;

    std::vector<std::int64_t> types;
    std::vector<std::int64_t> connectivity;
    std::vector<std::int64_t> ends; ///< Of each cell in `connectivity`.

    /// A polyhedron is a stream: its number of faces, then each face as a count and points. Legacy files have it in
    /// `connectivity`, and XML files before VTK 9.4 in `faces`.
    bool streams_in_connectivity = false;
    std::vector<std::int64_t> streams;
    std::vector<std::int64_t> stream_ends;

    /// Since VTK 9.4 polyhedra refer to a list of faces.
    std::vector<std::int64_t> face_connectivity;
    std::vector<std::int64_t> face_ends;
    std::vector<std::int64_t> polyhedron_faces;
    std::vector<std::int64_t> polyhedron_ends;

    /// Of a lattice in several pieces, which may overlap: where each point and cell is in the whole.
    bool is_lattice = false;
    std::vector<std::int64_t> point_places;
    std::vector<std::int64_t> cell_places;

    std::vector<VtkArray> point_data;
    std::vector<VtkArray> cell_data;
    VtkLabelTable label_table;
    bool keeps_cracks = false;

    /// One value for each point or cell; empty if there is no such array.
    std::vector<double> point_values(std::string_view name) const;
    std::vector<double> cell_values(std::string_view name) const;
    [[noreturn]] void fail(const std::string& cause) const;
};

/// Whether cells of this type have a volume.
bool is_3d_vtk_type(std::int64_t type);
bool has_3d_cells(const VtkPiece& piece);

/// Joins pieces into one mesh.
class VtkGrid {
public:
    VtkGrid(const std::string& source, const ReadOptions& options) : builder_(source), label_array_(options.labels) {}

    /// The pieces from here on are a data set of their own, and their cells and polygons get these labels.
    void begin_block(const std::vector<std::string>& labels);
    void add(const VtkPiece& piece);
    Mesh finish();

private:
    struct Block {
        std::vector<std::string> labels;
        std::int64_t first_point = 0;
        std::int64_t first_cell = 0;
        std::unordered_map<std::int64_t, PointId> lattice_points;
        std::unordered_set<std::int64_t> lattice_cells;
    };

    std::vector<PointId> add_points(const VtkPiece& piece);
    void restore_saved_numbers(Mesh& mesh) const;
    std::string label_array_of(const VtkPiece& piece);
    void label_block(std::size_t first_cell, std::size_t first_facet);

    MeshBuilder builder_;
    std::string label_array_; ///< Once chosen, it is the same for all pieces.
    bool found_label_array_ = false;
    bool has_blocks_ = false;
    Block block_;
    PointsByPosition points_of_cells_{builder_}; ///< Blocks of polygons come last, so all are known by then.
    /// The numbers that our own writer saved, or else those that points and cells have in the builder.
    std::vector<std::int64_t> saved_point_numbers_;
    std::vector<std::int64_t> saved_cell_numbers_;
    std::vector<std::size_t> first_point_of_piece_;
    std::int64_t points_before_ = 0;
    std::int64_t cells_before_ = 0;
    std::int64_t labelled_lines_ = 0;
    /// By number and position. It joins pieces that must not be welded.
    std::map<std::tuple<std::int64_t, double, double, double>, PointId> known_points_;
};

} // namespace polyvem::formats
