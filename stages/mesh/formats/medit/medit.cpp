// Medit's meshes, as libMeshb defines them. Every row ends in a reference, which is its label.

#include "stages/mesh/formats/medit/medit.hpp"

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/medit/medit_file.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace polyvem::formats {
namespace medit {
namespace {

class Assembler {
public:
    explicit Assembler(FileSet& files) : files_(files), builder_(files.main().name) {}

    Mesh read() {
        content_ = read_content(files_.main());
        for (const Vec3& position : content_.vertices) {
            builder_.add_point(position, static_cast<std::int64_t>(builder_.point_count() + 1));
        }
        builder_.report_precision(content_.precision);
        if (std::ranges::any_of(content_.vertex_references, [](double reference) { return reference != 0; })) {
            builder_.point_data.set("vertex_ref", 1, content_.vertex_references);
        }
        for (const Table& table : content_.tables) {
            if (table.shape != nullptr) {
                add_elements(table);
            }
        }
        add_polyhedra();
        add_solutions(content_.solutions, files_.main());
        add_solution_file();
        return builder_.finish();
    }

private:
    std::int64_t next_cell_number() const { return static_cast<std::int64_t>(builder_.cell_count() + 1); }

    std::span<const PointId> points_of(std::span<const std::int64_t> numbers, std::string_view keyword,
                                       std::size_t row) {
        points_.clear();
        for (const std::int64_t number : numbers) {
            if (number < 1 || number > std::ssize(content_.vertices)) {
                builder_.fail(fmt::format("row {} of {} names vertex {}, but they are numbered from 1 to {}", row + 1,
                                          keyword, number, content_.vertices.size()));
            }
            points_.emplace_back(number - 1);
        }
        return points_;
    }

    void add_elements(const Table& table) {
        for (std::size_t row = 0; row < table.rows(); ++row) {
            const auto numbers = std::span(table.numbers).subspan(row * table.width, table.width);
            const std::span<const PointId> nodes = points_of(numbers.first(table.width - 1), table.keyword, row);
            if (table.shape->dimension == 2) {
                builder_.boundaries.numbered(numbers.back()).members.push_back(builder_.add_facet(*table.shape, nodes));
            } else {
                const ElementId cell = builder_.add_cell(*table.shape, nodes, next_cell_number());
                builder_.regions.numbered(numbers.back()).members.push_back(cell);
                cells_of_shape_[table.shape].push_back(cell);
            }
        }
    }

    /// A header has the position, from 1, at which its row begins in a list, and a reference.
    template <class Visit>
    void for_each_row(std::string_view headers_keyword, std::string_view list_keyword, const Visit& visit) {
        const auto numbers_of = [&](std::string_view keyword) {
            const auto table = std::ranges::find(content_.tables, keyword, &Table::keyword);
            return table == content_.tables.end() ? std::span<const std::int64_t>() : table->numbers;
        };
        const std::span<const std::int64_t> headers = numbers_of(headers_keyword);
        const std::span<const std::int64_t> list = numbers_of(list_keyword);
        for (std::size_t row = 0; 2 * row < headers.size(); ++row) {
            const std::int64_t first = headers[2 * row];
            const std::int64_t last = 2 * row + 2 < headers.size() ? headers[2 * row + 2] : std::ssize(list) + 1;
            if (first < 1 || last <= first || last > std::ssize(list) + 1) {
                builder_.fail(fmt::format("row {} of {} does not fit the {} rows of {}", row + 1, headers_keyword,
                                          list.size(), list_keyword));
            }
            visit(row, list.subspan(first - 1, last - first), headers[2 * row + 1]);
        }
    }

    void add_polyhedra() {
        using Numbers = std::span<const std::int64_t>;
        const auto add_boundary = [&](std::size_t row, Numbers numbers, std::int64_t reference) {
            const FacetId facet = builder_.add_facet(points_of(numbers, "BoundaryPolygonHeaders", row));
            builder_.boundaries.numbered(reference).members.push_back(facet);
        };
        for_each_row("BoundaryPolygonHeaders", "BoundaryPolygonVertices", add_boundary);

        FaceList faces(1);
        const auto add_face = [&](std::size_t row, Numbers numbers, std::int64_t reference) {
            for (const PointId point : points_of(numbers, "InnerPolygonHeaders", row)) {
                faces.add_point(point);
            }
            faces.end_face();
            if (reference != 0) {
                builder_.boundaries.numbered(reference).members.push_back(builder_.add_facet(faces[row]));
            }
        };
        for_each_row("InnerPolygonHeaders", "InnerPolygonVertices", add_face);

        const auto add_cell = [&](std::size_t row, Numbers numbers, std::int64_t reference) {
            builder_.regions.numbered(reference).members.push_back(builder_.begin_cell(next_cell_number()));
            const auto count = static_cast<std::int64_t>(faces.size());
            for (const std::int64_t face : numbers) {
                if (face == 0 || face > count || face < -count) {
                    builder_.fail(fmt::format("polyhedron {} names face {}, but there are {}", row + 1, face, count));
                }
                faces.give_to(builder_, static_cast<std::size_t>(std::abs(face) - 1), face < 0);
            }
        };
        for_each_row("PolyhedraHeaders", "PolyhedraFaces", add_cell);
    }

    /// The mesh is of use without it, so a fault in it is only a warning.
    void add_solution_file() {
        for (const char* extension : {".sol", ".solb"}) {
            try {
                const std::string name = plain_name(files_.main().name).filename().replace_extension(extension);
                if (const InputFile* file = files_.beside(name); file != nullptr && file->name != files_.main().name) {
                    add_solutions(read_content(*file).solutions, *file);
                    return;
                }
            } catch (const InputError& error) {
                warn(fmt::format("{}; the file is not used", error.what()));
            }
        }
    }

    /// Empty if it fits the mesh.
    std::string misfit_of(const Solution& solution, const InputFile& file) {
        const std::size_t count =
            solution.shape == &shapes::point ? builder_.point_count() : cells_of_shape_[solution.shape].size();
        return solution.rows == count
                   ? ""
                   : fmt::format("{}: a solution has {}, one for each {}, but the mesh has {}", file.name,
                                 counted(static_cast<std::int64_t>(solution.rows), "row"), solution.shape->name, count);
    }

    void add_solutions(const std::vector<Solution>& solutions, const InputFile& file) {
        std::map<std::pair<std::size_t, std::size_t>, std::string> cell_names; // By position and width.
        for (const Solution& solution : solutions) {
            const std::string misfit = misfit_of(solution, file);
            const bool at_vertices = solution.shape == &shapes::point;
            for (std::size_t field = 0; field < solution.fields.size(); ++field) {
                const std::size_t width = solution.widths[field];
                std::string& cell_name = cell_names[{field, width}];
                if (!at_vertices && cell_name.empty()) {
                    cell_name = fmt::format("cell_sol{}", ++cell_fields_);
                }
                const std::string name = at_vertices ? fmt::format("sol{}", ++point_fields_) : cell_name;
                if (!misfit.empty()) {
                    (at_vertices ? builder_.point_data : builder_.cell_data).leave_out(name, misfit);
                } else if (at_vertices) {
                    builder_.point_data.set(name, width, solution.fields[field]);
                } else {
                    set_in_cells(name, width, solution.fields[field], cells_of_shape_[solution.shape]);
                }
            }
        }
    }

    void set_in_cells(const std::string& name, std::size_t width, const std::vector<double>& values,
                      const std::vector<ElementId>& cells) {
        const std::span<double> kept = builder_.cell_data.find(name, width, builder_.cell_count());
        for (std::size_t row = 0; row < cells.size() && !kept.empty(); ++row) {
            std::copy_n(&values[row * width], width, &kept[cells[row].index() * width]);
        }
    }

    FileSet& files_;
    MeshBuilder builder_;
    Content content_;
    std::vector<PointId> points_;
    std::map<const Shape*, std::vector<ElementId>> cells_of_shape_;
    int point_fields_ = 0;
    int cell_fields_ = 0;
};

} // namespace
} // namespace medit

bool is_medit(const FileStart& start) {
    return start.first_word == "meshversionformatted" || medit::byte_order(start.file.bytes);
}

Mesh read_medit(const InputFile& file, const ReadOptions& options) {
    FileSet files(file, options);
    return medit::Assembler(files).read();
}

} // namespace polyvem::formats
