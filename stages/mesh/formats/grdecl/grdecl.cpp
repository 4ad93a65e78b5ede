// Eclipse's grids. Each active cell becomes a hexahedron, and equal corners one point. `topology` then joins the cells
// across faults and drops the flat ones.

#include "stages/mesh/formats/grdecl/grdecl.hpp"

#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/cell_face.hpp"
#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/grdecl/grdecl_deck.hpp"
#include "stages/mesh/formats/grdecl/grdecl_grid.hpp"
#include "stages/mesh/formats/grdecl/grdecl_lexer.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace polyvem::formats {
namespace grdecl {
namespace {

/// A cell whose corners and sides are numbered as the grid's are, for i, j and k that are right-handed.
const Shape right_handed{
    "hexahedron", 3, 8, {{2, 0, 4, 6}, {1, 3, 7, 5}, {0, 1, 5, 4}, {3, 2, 6, 7}, {0, 2, 3, 1}, {4, 5, 7, 6}}};
const Shape left_handed{
    "hexahedron", 3, 8, {{6, 4, 0, 2}, {5, 7, 3, 1}, {4, 5, 1, 0}, {7, 6, 2, 3}, {1, 3, 2, 0}, {6, 7, 5, 4}}};

constexpr std::array side_names{"imin", "imax", "jmin", "jmax", "top", "bottom"};

class Assembler {
public:
    explicit Assembler(FileSet& files) : source_(files.main().name), deck_(read_deck(files)), builder_(source_) {
        constexpr std::size_t numbers_of_cell = 24;
        files.expand(numbers_of_cell * deck_.whole().size(), {&files.main(), files.main().bytes});
        grid_ = take_grid(deck_, source_);
        deck_.whole().for_each([&](const Index& cell) {
            if (is_active(cell)) {
                active_.push_back(cell);
            }
        });
    }

    Mesh read(const ReadOptions& options) {
        add_points();
        const Shape& shape = is_right_handed() ? right_handed : left_handed;
        for (const Index& cell : active_) {
            builder_.add_cell(shape, corners_of(cell), static_cast<std::int64_t>(deck_.position(cell) + 1));
        }
        if (const std::size_t inactive = deck_.whole().size() - active_.size(); inactive > 0) {
            note(
                fmt::format("{}: left out {}", source_, counted(static_cast<std::int64_t>(inactive), "inactive cell")));
        }
        label_sides();
        label_faults();
        add_walls();
        label_regions(options.labels);
        add_data();
        return builder_.finish();
    }

private:
    bool is_active(const Index& cell) const { return grid_.is_active[deck_.position(cell)]; }

    /// Pillar after pillar, by depth.
    void add_points() {
        std::vector<double> depths;
        first_on_pillar_.push_back(0);
        for (std::size_t j = 0; j <= deck_.size[1]; ++j) {
            for (std::size_t i = 0; i <= deck_.size[0]; ++i) {
                const Box around{{std::max<std::size_t>(i, 1) - 1, std::max<std::size_t>(j, 1) - 1, 0},
                                 {std::min(i + 1, deck_.size[0]), std::min(j + 1, deck_.size[1]), deck_.size[2]}};
                depths.clear();
                around.for_each([&](const Index& cell) {
                    if (const std::size_t corner = (i - cell[0]) + 2 * (j - cell[1]); is_active(cell)) {
                        depths.insert(depths.end(), {grid_.depth(cell, corner), grid_.depth(cell, corner + 4)});
                    }
                });
                std::ranges::sort(depths);
                std::ranges::unique_copy(depths, std::back_inserter(point_depths_));
                while (builder_.point_count() < point_depths_.size()) {
                    const std::size_t point = builder_.point_count();
                    builder_.add_point(grid_.point_on(first_on_pillar_.size() - 1, point_depths_[point]),
                                       static_cast<std::int64_t>(point + 1));
                }
                first_on_pillar_.push_back(point_depths_.size());
            }
        }
    }

    std::array<PointId, 8> corners_of(const Index& cell) const {
        std::array<PointId, 8> corners{};
        for (std::size_t corner = 0; corner < corners.size(); ++corner) {
            const std::size_t pillar = grid_.pillar(cell, corner);
            const double* depths = point_depths_.data();
            corners[corner] =
                PointId(std::lower_bound(depths + first_on_pillar_[pillar], depths + first_on_pillar_[pillar + 1],
                                         grid_.depth(cell, corner)) -
                        depths);
        }
        return corners;
    }

    bool is_right_handed() const {
        double volume = 0;
        for (const Index& cell : active_) {
            std::array<Vec3, 3> along{};
            for (std::size_t corner = 0; corner < 8; ++corner) {
                const Vec3 point = grid_.point_on(grid_.pillar(cell, corner), grid_.depth(cell, corner));
                for (std::size_t axis = 0; axis < 3; ++axis) {
                    along[axis] += (corner >> axis & 1) != 0 ? point : -point;
                }
            }
            volume += dot(cross(along[0], along[1]), along[2]);
        }
        return volume >= 0;
    }

    /// Returns false for a side that has shrunk to a line.
    bool label_side(const std::string& name, const Index& cell, std::size_t side) {
        const CellFace face(right_handed, corners_of(cell), side);
        if (face.is_polygon()) {
            builder_.boundaries.named(name).members.push_back(builder_.add_facet(face.points()));
        }
        return face.is_polygon();
    }

    /// In each row of cells, the outer sides of the first and the last that is active.
    void label_sides() {
        for (std::size_t side = 0; side < side_names.size(); ++side) {
            const std::size_t axis = side / 2;
            Box ends = deck_.whole();
            ends.last[axis] = 1;
            ends.for_each([&](Index cell) {
                for (std::size_t step = 0; step < deck_.size[axis]; ++step) {
                    cell[axis] = side % 2 == 0 ? step : deck_.size[axis] - 1 - step;
                    if (is_active(cell)) {
                        label_side(side_names[side], cell, side);
                        return;
                    }
                }
            });
        }
    }

    /// The two ends of each column, and both sides of a gap that inactive cells leave in it.
    void add_walls() {
        const auto points_of = [&](const Index& cell, std::size_t first) {
            const std::array<PointId, 8> corners = corners_of(cell);
            return std::array{corners[first], corners[first + 1], corners[first + 2], corners[first + 3]};
        };
        const auto add = [&](const Index& cell, std::size_t side) {
            if (const CellFace face(right_handed, corners_of(cell), side); face.is_polygon()) {
                builder_.add_wall(builder_.add_facet(face.points()));
            }
        };
        Box{{}, {deck_.size[0], deck_.size[1], 1}}.for_each([&](Index cell) {
            std::optional<Index> above; // The last cell with a volume.
            for (bool has_gap = false; cell[2] < deck_.size[2]; ++cell[2]) {
                if (!is_active(cell) || points_of(cell, 0) == points_of(cell, 4)) {
                    has_gap |= !is_active(cell);
                    continue;
                }
                if (!above) {
                    add(cell, 4);
                } else if (has_gap && points_of(*above, 4) != points_of(cell, 0)) {
                    add(*above, 5);
                    add(cell, 4);
                }
                above = cell;
                has_gap = false;
            }
            if (above) {
                add(*above, 5);
            }
        });
    }

    void label_faults() {
        std::map<std::string, bool> has_faces;
        for (const FaultPiece& piece : deck_.faults) {
            const bool is_taken = std::ranges::count(side_names, piece.name) > 0;
            const std::string name = is_taken ? "fault." + piece.name : piece.name;
            bool& found = has_faces[name];
            piece.box.for_each(
                [&](const Index& cell) { found |= is_active(cell) && label_side(name, cell, piece.side); });
        }
        std::vector<std::string> idle;
        for (const auto& [name, found] : has_faces) {
            if (!found) {
                idle.push_back(name);
            }
        }
        if (!idle.empty()) {
            note(fmt::format("{}: the faults {} name no face of an active cell", source_, some_names(idle)));
        }
    }

    void label_regions(const std::string& wanted) {
        std::string name = in_capitals(wanted);
        for (const char* usual : {"FIPNUM", "SATNUM", "EQLNUM", "PVTNUM"}) {
            if (name.empty() && deck_.properties.contains(usual)) {
                name = usual;
                note(fmt::format("{}: the regions are those of {}; mesh.labels picks another property", source_, name));
            }
        }
        if (name.empty()) {
            return;
        }
        const auto property = deck_.properties.find(name);
        if (property == deck_.properties.end()) {
            std::vector<std::string> names;
            std::ranges::transform(deck_.properties, std::back_inserter(names), [](const auto& p) { return p.first; });
            builder_.fail(fmt::format("mesh.labels names {}, but the file has {}", excerpt(wanted),
                                      names.empty() ? "no properties" : some_names(names)));
        }
        for (std::size_t cell = 0; cell < active_.size(); ++cell) {
            const double value = property->second[deck_.position(active_[cell])];
            if (!(std::fabs(value) < 1e15) || value != std::trunc(value)) {
                builder_.fail(fmt::format("labels are whole numbers, but {} of cell {} is {}", excerpt(name),
                                          cell_name(active_[cell]), value));
            }
            builder_.regions.numbered(static_cast<std::int64_t>(value)).members.emplace_back(cell);
        }
    }

    void add_data() {
        std::vector<double> values(active_.size());
        const auto add = [&](const std::string& name, const auto& value_in) {
            std::ranges::transform(active_, values.begin(), value_in);
            builder_.cell_data.set(name, 1, values);
        };
        std::vector<std::string> multipliers;
        for (const auto& property : deck_.properties) {
            add(property.first, [&](const Index& cell) { return property.second[deck_.position(cell)]; });
            if (property.first.starts_with("MULT") && property.first != "MULTNUM") {
                multipliers.push_back(property.first);
            }
        }
        for (std::size_t axis = 0; axis < 3; ++axis) {
            add(fmt::format("cell_{}", "ijk"[axis]), [&](const Index& cell) { return double(cell[axis] + 1); });
        }
        if (!multipliers.empty()) {
            note(fmt::format("{}: the multipliers {} are arrays, which act only where a formula uses them", source_,
                             some_names(multipliers)));
        }
    }

    const std::string& source_;
    Deck deck_;
    MeshBuilder builder_;
    Grid grid_;
    std::vector<Index> active_;
    std::vector<double> point_depths_;
    std::vector<std::size_t> first_on_pillar_;
};

} // namespace
} // namespace grdecl

bool is_grdecl(const FileStart& start) {
    for (const std::string_view keyword : {"specgrid", "dimens", "runspec", "zcorn"}) {
        for (std::size_t at = start.head.find(keyword); at != std::string::npos;
             at = start.head.find(keyword, at + 1)) {
            const bool begins_line = at == 0 || start.head[at - 1] == '\n' || start.head[at - 1] == '\r';
            if (begins_line && static_cast<unsigned char>(start.head[at + keyword.size()]) <= ' ') {
                return true;
            }
        }
    }
    return false;
}

Mesh read_grdecl(const InputFile& file, const ReadOptions& options) {
    FileSet files(file, options);
    return grdecl::Assembler(files).read(options);
}

} // namespace polyvem::formats
