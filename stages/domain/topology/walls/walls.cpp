#include "stages/domain/topology/walls/walls.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/topology/connect/facets.hpp"
#include "stages/domain/topology/matching.hpp"
#include "stages/domain/topology/repair/insertions.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/domain/topology/walls/pinches.hpp"
#include "stages/domain/topology/walls/sectors.hpp"

#include <fmt/core.h>

namespace polyvem::topology_stage {
namespace {

/// Rising.
std::vector<SideId> sides_on_walls(const Mesh& mesh, const Column<FacetId, SideId>& located) {
    std::vector<SideId> sides;
    for (const FacetId wall : mesh.walls) {
        sides.push_back(located[wall]);
    }
    std::erase(sides, SideId::none());
    std::ranges::sort(sides);
    return sides;
}

class CellParter {
public:
    /// The points that `stay` are not parted. New ones get numbers above `highest_number`.
    CellParter(const Mesh& mesh, const Twins& twins, Loop stay, std::int64_t highest_number)
        : mesh_(copy_of(mesh)), twins_(Array<SideId>::copy_of(twins)), stay_(stay), highest_number_(highest_number) {}

    MatchedMesh run(Repairs& repairs) && {
        if (!mesh_.walls.empty()) {
            unmatch_walls();
        }
        repairs.parted_vertices = copy_points();
        // Unknowns on an edge are told apart by its ends, so an edge that keeps both needs a point of its own.
        const std::vector<PointPair> pinched = find_pinched_edges(mesh_, twins_, points_to_part());
        if (!pinched.empty()) {
            halve(pinched);
            repairs.parted_vertices += copy_points();
        }
        report(repairs.parted_vertices, pinched.size());
        return {std::move(mesh_), std::move(twins_)};
    }

private:
    PointFlags points_to_part() const {
        PointFlags points = find_pinches(mesh_, twins_);
        for (const PointId point : stay_) {
            points[point] = false;
        }
        return points;
    }

    /// A facet goes to both sides of a wall, unless it is a wall itself and the other side has its own.
    void unmatch_walls() {
        const Column<FacetId, SideId> located = locate_facets(mesh_, twins_);
        const std::vector<SideId> walls = sides_on_walls(mesh_, located);
        const auto is_wall = [&](SideId side) { return std::ranges::binary_search(walls, side); };
        const auto spread = [&](FacetId facet, LoopList& pieces, std::vector<PointId>& /*scratch*/) {
            const SideId side = located[facet];
            if (side == SideId::none()) {
                return;
            }
            pieces.add(mesh_.side_to_points[side]);
            const SideId twin = twins_[side];
            if (twin != SideId::none() &&
                (std::ranges::binary_search(mesh_.walls, facet) ? !is_wall(twin) : is_wall(side) || is_wall(twin))) {
                pieces.add(mesh_.side_to_points[twin]);
            }
        };
        replace_facets(mesh_, cut_polygons<FacetId>(located.ids(), spread));
        for (const SideId side : walls) {
            if (const SideId twin = twins_[side]; twin != SideId::none()) {
                twins_[side] = twins_[twin] = SideId::none();
                former_twins_.emplace_back(side, twin);
            }
        }
    }

    std::size_t copy_points() {
        const Sectors sectors = find_sectors(mesh_, twins_, points_to_part());
        const auto rename = [&](SideId side, LoopList& pieces, std::vector<PointId>& loop) {
            loop.assign(mesh_.side_to_points[side].begin(), mesh_.side_to_points[side].end());
            for (auto change = std::ranges::lower_bound(sectors.changes, side, {}, &Sectors::Change::side);
                 change != sectors.changes.end() && change->side == side; ++change) {
                std::ranges::replace(loop, sectors.originals[change->copy],
                                     PointId(mesh_.points.size() + change->copy));
            }
            pieces.add(loop);
        };
        replace_sides_and_facets(mesh_, twins_, cut_polygons<SideId>(twins_.ids(), rename));
        std::vector<Vec3> copies;
        for (const PointId original : sectors.originals) {
            copies.push_back(mesh_.points[original]);
        }
        add_points(mesh_, copies, highest_number_);
        return copies.size();
    }

    void halve(const std::vector<PointPair>& edges) {
        std::vector<Vec3> middles;
        std::vector<std::vector<Insertion>> insertions(1);
        for (const auto& [low, high] : edges) {
            insertions[0].push_back({low, high, PointId(mesh_.points.size() + middles.size()), 0});
            middles.push_back(mesh_.points[low] + 0.5 * (mesh_.points[high] - mesh_.points[low]));
        }
        add_points(mesh_, middles, highest_number_);
        insert_into_edges(mesh_, sort_insertions(mesh_, insertions));
    }

    void report(std::size_t copies, std::size_t halved) const {
        if (copies > 0) {
            note(fmt::format(
                "{}: made {}, as at {}, so that nothing flows {}where cells touch only along an edge or at a corner{}",
                mesh_.source, counted(static_cast<std::int64_t>(copies), "copy of a vertex", "copies of vertices"),
                to_string(mesh_.points[PointId(mesh_.points.size() - 1)]),
                mesh_.walls.empty() ? "" : "through walls, or ",
                halved == 0 ? ""
                            : fmt::format("; for that, {} got a vertex in the middle",
                                          counted(static_cast<std::int64_t>(halved), "edge"))));
        }
        std::vector<SideId> unparted;
        for (const auto& [side, twin] : former_twins_) {
            if (std::ranges::is_permutation(mesh_.side_to_points[side], mesh_.side_to_points[twin])) {
                unparted.push_back(side);
            }
        }
        if (!unparted.empty()) {
            warn(fmt::format(
                "{}: {} of a single face, such as that with points {}: both sides share all of its vertices and "
                "edges, so u leaks through it, and at order 1 passes freely. Refine the mesh there",
                mesh_.source, counted(std::ssize(unparted), "wall consists", "walls consist"),
                list_points(mesh_, mesh_.side_to_points[unparted.front()])));
        }
    }

    Mesh mesh_;
    Twins twins_;
    Loop stay_;
    std::int64_t highest_number_;
    std::vector<std::pair<SideId, SideId>> former_twins_;
};

bool has_matched_walls(const Mesh& mesh, const Twins& twins) {
    return !mesh.walls.empty() && std::ranges::any_of(sides_on_walls(mesh, locate_facets(mesh, twins)),
                                                      [&](SideId side) { return twins[side] != SideId::none(); });
}

void warn_of_shared_pinches(const Mesh& mesh, Loop pinches) {
    if (!pinches.empty()) {
        warn(fmt::format("{}: cells that touch only along an edge or at a corner share {}, such as point {} at {}. "
                         "Heat or fluid passes there, though the contact has no area. If it should not, give each side "
                         "its own copy of these points in the file; if it should, let the cells share a face",
                         mesh.source, counted(std::ssize(pinches), "point"), user_number(mesh, pinches.front()),
                         to_string(mesh.points[pinches.front()])));
    }
}

} // namespace

Array<SideId> joinable_sides(const Mesh& mesh, const Twins& twins) {
    const std::vector<SideId> walls =
        mesh.walls.empty() ? std::vector<SideId>() : sides_on_walls(mesh, locate_facets(mesh, twins));
    return select(twins.ids(), [&](SideId side) {
        return twins[side] == SideId::none() && !std::ranges::binary_search(walls, side);
    });
}

std::optional<MatchedMesh> part_cells(const Mesh& mesh, const Twins& twins, const Mesh* given, Repairs& repairs) {
    if (given == nullptr && mesh.walls.empty()) {
        return std::nullopt;
    }
    Array<PointId> stay;
    if (!has_matched_walls(mesh, twins)) {
        const PointFlags pinches = find_pinches(mesh, twins);
        if (given != nullptr && given->walls.empty()) {
            stay = pinches_of_the_file(mesh, pinches, *given);
            warn_of_shared_pinches(mesh, stay);
        }
        if (count_flags(pinches) == stay.size()) {
            return std::nullopt;
        }
    }
    return CellParter(mesh, twins, stay, given != nullptr ? highest_point_number(*given) : 0).run(repairs);
}

} // namespace polyvem::topology_stage
