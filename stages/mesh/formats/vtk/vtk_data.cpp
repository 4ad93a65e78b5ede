#include "stages/mesh/formats/vtk/vtk_data.hpp"

#include "framework/support/error.hpp"
#include "stages/numerics/vtu_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace polyvem::formats {
namespace {

/// What the mesh has taken in by other means.
bool is_vtk_bookkeeping(const VtkPiece& piece, const std::string& name) {
    return name == "vtkGhostType" || name == "vtkGhostLevels" || name == vtu_names::vertex_number ||
           name == vtu_names::cell_number ||
           (!piece.label_table.names.empty() && (name == vtu_names::label_set || name == vtu_names::label));
}

template <class EntityId>
void copy_vtk_array(const VtkArray& array, std::span<const EntityId> ids, std::span<double> kept) {
    const std::vector<double> values = array.values();
    if (values.size() != array.width * ids.size()) {
        throw InputError(fmt::format("{} values where {} are needed", values.size(), array.width * ids.size()));
    }
    for (std::size_t row = 0; row < ids.size(); ++row) {
        if (ids[row] != EntityId::none()) {
            std::copy_n(&values[row * array.width], array.width, &kept[ids[row].index() * array.width]);
        }
    }
}

template <class EntityId>
void keep_vtk_arrays(const VtkPiece& piece, const std::vector<VtkArray>& arrays, std::span<const EntityId> ids,
                     std::size_t count, DataCollector& data) {
    std::set<std::string_view> seen;
    for (const VtkArray& array : arrays) {
        if (is_vtk_bookkeeping(piece, array.name)) {
            continue;
        }
        if (!seen.insert(array.name).second) {
            data.leave_out(array.name, "the name is used twice");
        } else if (!array.values) {
            data.leave_out(array.name, "only numbers are read");
        } else if (const std::span<double> kept = data.find(array.name, array.width, count); !kept.empty()) {
            try {
                copy_vtk_array(array, ids, kept);
            } catch (const InputError& error) {
                data.leave_out(array.name, error.what());
            }
        }
    }
}

/// Our own writer gives NaN to cells without a volume.
bool has_values_off_3d_cells(const VtkPiece& piece, const VtkArray& array) {
    try {
        const std::vector<double> values = array.values();
        for (std::size_t i = 0; i < std::min(values.size(), array.width * piece.types.size()); ++i) {
            if (!std::isnan(values[i]) && !is_3d_vtk_type(piece.types[i / array.width])) {
                return true;
            }
        }
        return false;
    } catch (const InputError&) {
        return true;
    }
}

} // namespace

void add_vtk_data(const VtkPiece& piece, std::span<const ElementId> cells, MeshBuilder& builder) {
    keep_vtk_arrays(piece, piece.cell_data, cells, builder.cell_count(), builder.cell_data);
}

void add_vtk_data(const VtkPiece& piece, std::span<const PointId> points, MeshBuilder& builder) {
    keep_vtk_arrays(piece, piece.point_data, points, builder.point_count(), builder.point_data);
}

void pass_over_vtk_data(const VtkPiece& piece, const std::string& label_array, MeshBuilder& builder) {
    if (std::ranges::all_of(piece.types, is_3d_vtk_type)) {
        return;
    }
    for (const VtkArray& array : piece.cell_data) {
        if (array.name != label_array && !is_vtk_bookkeeping(piece, array.name) &&
            (!array.values || has_values_off_3d_cells(piece, array))) {
            builder.cell_data.pass_over_values(array.name);
        }
    }
    if (!has_3d_cells(piece)) {
        for (const VtkArray& array : piece.point_data) {
            if (!is_vtk_bookkeeping(piece, array.name)) {
                builder.point_data.pass_over_values(array.name);
            }
        }
    }
}

} // namespace polyvem::formats
