// MATLAB files as mVEM saves them: `node3` has a row for each point, and `elem3` is a cell array of cells, each a cell
// array of faces, each a list of point numbers from 1.

#include "framework/support/error.hpp"
#include "stages/mesh/formats/binary.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/mat_sizes.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"

#include <fmt/core.h>
#include <matio.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

namespace polyvem::formats {
namespace {

using MatVariable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

std::optional<NumberType> mat_number_type(const matvar_t& variable) {
    using enum NumberType::Kind;
    const std::size_t size = Mat_SizeOfClass(variable.class_type);
    switch (variable.class_type) {
    case MAT_C_DOUBLE:
    case MAT_C_SINGLE:
        return NumberType{real, size};
    case MAT_C_INT8:
    case MAT_C_INT16:
    case MAT_C_INT32:
    case MAT_C_INT64:
        return NumberType{signed_integer, size};
    case MAT_C_UINT8:
    case MAT_C_UINT16:
    case MAT_C_UINT32:
    case MAT_C_UINT64:
        return NumberType{unsigned_integer, size};
    default:
        return std::nullopt;
    }
}

/// Column by column; empty unless the variable is a full, real matrix.
std::vector<double> matrix_entries(const matvar_t* variable) {
    if (variable == nullptr || variable->data == nullptr || variable->isComplex != 0 || variable->rank != 2) {
        return {};
    }
    const std::optional<NumberType> type = mat_number_type(*variable);
    if (!type || variable->nbytes != variable->dims[0] * variable->dims[1] * type->size) {
        return {};
    }
    return load_numbers<double>({static_cast<const char*>(variable->data), variable->nbytes}, *type,
                                std::endian::native);
}

/// Empty unless the variable is a cell array.
std::span<matvar_t* const> cell_items(const matvar_t* variable) {
    if (variable == nullptr || variable->class_type != MAT_C_CELL || variable->data == nullptr) {
        return {};
    }
    return {static_cast<matvar_t* const*>(variable->data), variable->nbytes / sizeof(matvar_t*)};
}

void add_mat_points(const matvar_t& node3, MeshBuilder& builder) {
    const std::vector<double> entries = matrix_entries(&node3);
    if (entries.empty() || node3.dims[1] != 3) {
        builder.fail("node3 must be a real matrix with a row for each point and 3 columns");
    }
    const std::size_t count = node3.dims[0];
    for (std::size_t i = 0; i < count; ++i) {
        builder.add_point({entries[i], entries[count + i], entries[2 * count + i]}, std::int64_t(i) + 1);
    }
    builder.report_precision(node3.class_type == MAT_C_SINGLE ? NumberType{NumberType::Kind::real, 4}.precision() : 0);
}

void add_mat_cells(const matvar_t& elem3, MeshBuilder& builder) {
    if (elem3.class_type != MAT_C_CELL) {
        builder.fail("elem3 must be a cell array that holds, for each cell, a cell array of its faces");
    }
    std::int64_t number = 0;
    std::vector<PointId> points;
    for (const matvar_t* cell : cell_items(&elem3)) {
        builder.begin_cell(++number);
        if (cell_items(cell).empty()) {
            builder.fail(fmt::format("elem3{{{}}} must be a cell array of faces", number));
        }
        for (const matvar_t* face : cell_items(cell)) {
            points.clear();
            for (const double point : matrix_entries(face)) {
                if (!(point >= 1 && point <= double(builder.point_count())) || point != std::trunc(point)) {
                    builder.fail(fmt::format("cell {} names point {}, which does not exist: node3 has {} rows", number,
                                             point, builder.point_count()));
                }
                points.emplace_back(static_cast<std::size_t>(point) - 1);
            }
            builder.add_side(points);
        }
    }
}

/// matio opens only files, and looks into every variable. So unless the file on the disk is just what is needed, that
/// goes into a temporary one, which is gone again once it is open.
mat_t* open_mat(const InputFile& file, const std::vector<std::string_view>& needed) {
    std::size_t size = 0;
    for (const std::string_view stretch : needed) {
        size += stretch.size();
    }
    if (size == file.bytes.size() && size == file.stored_size) {
        return Mat_Open(file.name.c_str(), MAT_ACC_RDONLY);
    }
    std::error_code ignored;
    const std::filesystem::path folder = std::filesystem::temp_directory_path(ignored);
    std::string path = (folder.empty() ? "/tmp" : folder) / "polyvem-XXXXXX";
    const int descriptor = mkstemp(path.data());
    std::FILE* copy = descriptor < 0 ? nullptr : fdopen(descriptor, "wb");
    bool is_written = copy != nullptr;
    for (const std::string_view stretch : needed) {
        is_written = is_written && std::fwrite(stretch.data(), stretch.size(), 1, copy) == 1;
    }
    is_written = copy != nullptr && std::fclose(copy) == 0 && is_written;
    mat_t* mat = is_written ? Mat_Open(path.c_str(), MAT_ACC_RDONLY) : nullptr;
    if (descriptor >= 0) {
        std::filesystem::remove(path, ignored);
    }
    if (!is_written) {
        throw RunError(fmt::format("cannot copy the mesh of {} into the temporary file {}", file.name, path));
    }
    return mat;
}

/// A failure shows in what matio returns, and is reported in our own words.
void ignore_matio_message(int /*level*/, char* /*message*/) {}

} // namespace

Mesh read_mat(const InputFile& file) {
    MeshBuilder builder(file.name);
    Mat_LogInitFunc("polyvem", ignore_matio_message);
    const std::unique_ptr<mat_t, int (*)(mat_t*)> mat(open_mat(file, mesh_parts_of_mat(file)), Mat_Close);
    if (!mat) {
        builder.fail("this MAT file is damaged");
    }
    const auto read_variable = [&](const char* name) {
        MatVariable variable(Mat_VarRead(mat.get(), name), Mat_VarFree);
        if (!variable) {
            builder.fail(fmt::format("there is no readable variable {}; a mesh needs node3 and elem3", name));
        }
        return variable;
    };
    add_mat_points(*read_variable("node3"), builder);
    add_mat_cells(*read_variable("elem3"), builder);
    return builder.finish();
}

} // namespace polyvem::formats
