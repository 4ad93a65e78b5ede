// Fluent's meshes: each face names the cells on its two sides, and zones are ranges of faces or cells.

#include "stages/mesh/formats/fluent/fluent.hpp"

#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/fluent/fluent_sections.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/text_piece.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace polyvem::formats {
namespace fluent {
namespace {

constexpr std::int64_t dead_cells = 0;
constexpr std::int64_t parent_cells = 32;
/// Added to the type of the faces that Fluent cuts from the two sides of an interface.
constexpr std::int64_t intersection_faces = 1000;

enum class Role { interior, passage, parent, periodic, boundary };

/// The kind that comes with the zone's name holds; without one, its type.
Role role_of(const Zone& zone, const std::string& kind) {
    const auto is = [&](std::initializer_list<std::int64_t> types, std::initializer_list<std::string_view> kinds) {
        return kind.empty() ? std::ranges::count(types, zone.type) > 0 : std::ranges::count(kinds, kind) > 0;
    };
    if (zone.type == 31 || kind == "parent-face") {
        return Role::parent;
    }
    if (is({2}, {"interior", "internal"})) {
        return Role::interior;
    }
    if (is({14, 24}, {"fan", "porous-jump", "radiator", "interface"})) {
        return Role::passage;
    }
    return is({8, 12}, {"periodic", "shadow", "periodic-shadow"}) ? Role::periodic : Role::boundary;
}

class Assembler {
public:
    explicit Assembler(const InputFile& file) : name_(file.name), file_(read_sections(file)), builder_(file.name) {}

    Mesh read() {
        point_of_.resize(file_.nodes.size(), PointId::none());
        for (std::size_t node = 0; node < file_.nodes.size(); ++node) {
            if (file_.nodes[node]) {
                point_of_[node] = builder_.add_point(*file_.nodes[node], static_cast<std::int64_t>(node));
            }
        }
        builder_.report_precision(file_.precision);
        choose_cells();
        choose_sides();
        add_cells();
        add_cells_by_nodes();
        label_faces();
        if (file_.has_settings) {
            note(name_ + ": only the mesh of the case is read, without its conditions, materials and settings");
        }
        return builder_.finish();
    }

private:
    std::string name_of(const Zone& zone) {
        const std::string& name = file_.names[zone.id].name;
        return name.empty() ? std::to_string(zone.id) : name;
    }

    std::span<const PointId> points_of(std::span<const std::uint32_t> nodes) {
        points_.clear();
        for (const std::uint32_t node : nodes) {
            if (node >= point_of_.size() || point_of_[node] == PointId::none()) {
                builder_.fail(fmt::format("node {0} (hexadecimal {0:x}) is used, but does not exist", node));
            }
            points_.push_back(point_of_[node]);
        }
        return points_;
    }

    std::span<const PointId> points_of(const Face& face) {
        return points_of(std::span(file_.face_nodes).subspan(face.first_node, face.size));
    }

    /// Those that have faces or a zone, but for dead ones and those that were refined.
    void choose_cells() {
        std::size_t last = 0;
        for (const Face& face : file_.faces) {
            last = std::max<std::size_t>({last, face.cells[0], face.cells[1]});
        }
        for (const std::vector<Zone>* zones : {&file_.cell_zones, &file_.refined_cells}) {
            std::size_t members = 0;
            for (const Zone& zone : *zones) {
                last = std::max(last, zone.last);
                members += zone.size();
            }
            if (members > last) {
                builder_.fail("the ranges of cells overlap");
            }
        }
        is_active_.resize(last + 1);
        for (const Face& face : file_.faces) {
            is_active_[face.cells[0]] = is_active_[face.cells[1]] = true;
        }
        is_active_[0] = false;
        const auto set = [&](const Zone& zone, bool value) {
            std::fill_n(is_active_.begin() + static_cast<std::ptrdiff_t>(zone.first), zone.size(), value);
        };
        // Some programs give every zone the type of a dead one.
        const bool some_live =
            std::ranges::any_of(file_.cell_zones, [](const Zone& z) { return z.type != dead_cells; });
        std::vector<std::string> dead;
        for (const Zone& zone : file_.cell_zones) {
            const bool is_dead = zone.type == dead_cells && some_live;
            set(zone, !is_dead && zone.type != parent_cells);
            if (is_dead) {
                dead.push_back(name_of(zone));
            }
        }
        for (const Zone& parents : file_.refined_cells) {
            set(parents, false);
        }
        if (!dead.empty()) {
            note(fmt::format("{}: left out the dead zones {}", name_, some_names(dead)));
        }
    }

    /// A cell keeps its own faces, and not the pieces into which its neighbours cut them: `topology` finds those.
    void choose_sides() {
        sides_.resize(file_.faces.size());
        for (const Zone& zone : file_.face_zones) {
            for (std::size_t number = zone.first; number <= zone.last && zone.type < intersection_faces; ++number) {
                const Face& face = file_.faces[number];
                for (const int side : {0, 1}) {
                    const std::uint32_t cell = face.cells[side];
                    const bool is_piece =
                        face.is_intersection || std::ranges::count(file_.faces[face.parent].cells, cell);
                    sides_[number][side] = is_active_[cell] && !is_piece ? cell : 0;
                }
            }
        }
    }

    void add_cells() {
        std::vector<std::size_t> next(is_active_.size() + 1); // Where the next side of each cell goes.
        for (const auto& cells : sides_) {
            ++next[cells[0] + 1];
            ++next[cells[1] + 1];
        }
        std::partial_sum(next.begin(), next.end(), next.begin());
        std::vector<std::uint32_t> cell_to_faces(next.back());
        for (std::size_t face = 0; face < sides_.size(); ++face) {
            for (const std::uint32_t cell : sides_[face]) {
                cell_to_faces[next[cell]++] = static_cast<std::uint32_t>(face);
            }
        }
        std::vector<ElementId> element_of(is_active_.size());
        for (std::size_t cell = 1; cell < is_active_.size(); ++cell) {
            if (is_active_[cell]) {
                element_of[cell] = builder_.begin_cell(static_cast<std::int64_t>(cell));
            }
            for (std::size_t side = next[cell - 1]; side < next[cell]; ++side) {
                const Face& face = file_.faces[cell_to_faces[side]];
                points_of(face);
                if (face.cells[0] == cell) { // A face points into its first cell.
                    std::ranges::reverse(points_);
                }
                builder_.add_side(points_);
            }
        }
        for (const Zone& zone : file_.cell_zones) {
            Label<ElementId>* label = nullptr;
            for (std::size_t cell = zone.first; cell <= zone.last; ++cell) {
                if (is_active_[cell]) {
                    label = label != nullptr ? label : &builder_.regions.find(zone.id, file_.names[zone.id].name);
                    label->members.push_back(element_of[cell]);
                }
            }
        }
    }

    void add_cells_by_nodes() {
        for (const CellsByNodes& block : file_.cells_by_nodes) {
            const std::size_t corners = block.shape->corners;
            for (std::size_t first = 0; first < block.nodes.size() && block.shape->dimension == 3; first += corners) {
                builder_.add_cell(*block.shape, points_of(std::span(block.nodes).subspan(first, corners)),
                                  static_cast<std::int64_t>(builder_.cell_count() + 1));
            }
        }
    }

    /// A surface has fewer faces than cells that touch it. The zone of all faces inside a body has more.
    bool fills_a_volume(const Zone& zone) {
        last_touched_by_.resize(is_active_.size());
        std::size_t touched = 0;
        for (std::size_t number = zone.first; number <= zone.last; ++number) {
            for (const std::uint32_t cell : file_.faces[number].cells) {
                touched += std::exchange(last_touched_by_[cell], &zone) != &zone ? 1 : 0;
            }
        }
        return zone.size() >= touched;
    }

    void label_faces() {
        std::vector<std::string> periodic;
        std::vector<std::string> two_sided;
        std::vector<std::string> without_cells;
        for (const Zone& zone : file_.face_zones) {
            const Role role = role_of(zone, file_.names[zone.id].kind);
            if (role == Role::parent || zone.type >= intersection_faces ||
                (role == Role::interior && fills_a_volume(zone))) {
                continue;
            }
            const bool is_wall = role == Role::boundary || role == Role::periodic;
            Label<FacetId>* label = nullptr;
            bool has_two_sides = name_of(zone).ends_with("-shadow");
            for (std::size_t number = zone.first; number <= zone.last; ++number) {
                if (const auto unused_sides = std::ranges::count(sides_[number], 0U); unused_sides < 2) {
                    label = label != nullptr ? label : &builder_.boundaries.find(zone.id, file_.names[zone.id].name);
                    label->members.push_back(builder_.add_facet(points_of(file_.faces[number])));
                    has_two_sides = has_two_sides || unused_sides == 0;
                    if (is_wall) {
                        builder_.add_wall(label->members.back());
                    }
                }
            }
            if (label == nullptr && zone.size() > 0) {
                without_cells.push_back(name_of(zone));
            } else if (role == Role::periodic) {
                periodic.push_back(name_of(zone));
            } else if (is_wall && has_two_sides) {
                two_sided.push_back(name_of(zone));
            }
        }
        const auto report = [&](const std::vector<std::string>& names, std::string_view kind, std::string_view fate) {
            if (!names.empty() && builder_.cell_count() > 0) {
                note(fmt::format("{}: the {} {} {}", name_, kind, some_names(names), fate));
            }
        };
        report(periodic, "periodic zones", "are plain boundaries here");
        report(two_sided, "two-sided walls", "keep their sides apart; a zone of the type interior joins them");
        report(without_cells, "zones", "are left out, since their faces are not those of a cell");
    }

    const std::string& name_;
    Sections file_;
    MeshBuilder builder_;
    std::vector<PointId> point_of_;
    std::vector<bool> is_active_;
    std::vector<std::array<std::uint32_t, 2>> sides_; ///< Of each face, the cells that get it.
    std::vector<const Zone*> last_touched_by_;
    std::vector<PointId> points_;
};

} // namespace
} // namespace fluent

bool is_fluent(const FileStart& start) {
    const std::string_view index = start.head.starts_with('(') ? trim(std::string_view(start.head).substr(1, 16)) : "";
    return !index.empty() && index[0] >= '0' && index[0] <= '9';
}

Mesh read_fluent(const InputFile& file) {
    return fluent::Assembler(file).read();
}

} // namespace polyvem::formats
