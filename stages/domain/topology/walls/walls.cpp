#include "stages/domain/topology/walls/walls.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/topology/connect/facets.hpp"
#include "stages/domain/topology/matching.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/domain/topology/walls/fans.hpp"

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

std::int64_t highest_point_number(const Mesh& mesh) {
    return reduce(
        mesh.points.ids(), std::int64_t{0}, [&](PointId point) { return user_number(mesh, point); }, larger);
}

class WallParter {
public:
    WallParter(const Mesh& mesh, const Twins& twins, const Mesh& given)
        : mesh_(copy_of(mesh)),
          twins_(Array<SideId>::copy_of(twins)),
          next_number_(1 + std::max(highest_point_number(mesh), highest_point_number(given))) {}

    MatchedMesh run(Repairs& repairs) && {
        unmatch_walls();
        repairs.parted_vertices = copy_points();
        // Unknowns on an edge are told apart by its ends, so an edge that keeps both needs a point of its own.
        const std::vector<PointPair> pinched = find_pinched_edges(mesh_, twins_, points_on_walls());
        if (!pinched.empty()) {
            halve(pinched);
            repairs.parted_vertices += copy_points();
        }
        report(repairs.parted_vertices, pinched.size());
        return {std::move(mesh_), std::move(twins_)};
    }

private:
    PointFlags points_on_walls() const { return points_of(mesh_, sides_on_walls(mesh_, locate_facets(mesh_, twins_))); }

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
        const Fans fans = find_fans(mesh_, twins_, points_on_walls());
        const auto rename = [&](SideId side, LoopList& pieces, std::vector<PointId>& loop) {
            loop.assign(mesh_.side_to_points[side].begin(), mesh_.side_to_points[side].end());
            for (auto change = std::ranges::lower_bound(fans.changes, side, {}, &Fans::Change::side);
                 change != fans.changes.end() && change->side == side; ++change) {
                std::ranges::replace(loop, fans.originals[change->copy], PointId(mesh_.points.size() + change->copy));
            }
            pieces.add(loop);
        };
        replace_sides_and_facets(mesh_, twins_, cut_polygons<SideId>(twins_.ids(), rename));
        std::vector<PointPair> copies;
        for (const PointId original : fans.originals) {
            copies.emplace_back(original, original);
        }
        add_points_between(copies);
        return copies.size();
    }

    void halve(const std::vector<PointPair>& edges) {
        const auto insert = [&](SideId side, LoopList& pieces, std::vector<PointId>& loop) {
            loop.clear();
            for_each_edge(mesh_.side_to_points[side], [&](PointId from, PointId to) {
                const PointPair edge = std::minmax(from, to);
                if (const auto found = std::ranges::lower_bound(edges, edge); found != edges.end() && *found == edge) {
                    loop.emplace_back(mesh_.points.size() + (found - edges.begin()));
                }
                loop.push_back(to);
            });
            pieces.add(loop);
        };
        replace_sides_and_facets(mesh_, twins_, cut_polygons<SideId>(twins_.ids(), insert));
        add_points_between(edges);
    }

    /// One half way between each pair.
    void add_points_between(const std::vector<PointPair>& pairs) {
        const std::size_t count = mesh_.points.size();
        VectorColumn<PointId> points(count + pairs.size());
        Column<PointId, std::int64_t> numbers(points.size());
        for_each(points.ids(), [&](PointId point) {
            const bool is_new = point.index() >= count;
            const auto [a, b] = is_new ? pairs[point.index() - count] : PointPair(point, point);
            points.set(point, mesh_.points[a] + 0.5 * (mesh_.points[b] - mesh_.points[a]));
            numbers[point] =
                is_new ? next_number_ + static_cast<std::int64_t>(point.index() - count) : user_number(mesh_, point);
        });
        next_number_ += std::ssize(pairs);
        mesh_.points = std::move(points);
        mesh_.point_number = std::move(numbers);
    }

    void report(std::size_t copies, std::size_t halved) const {
        if (copies > 0) {
            note(fmt::format("{}: made {} to keep the two sides of walls apart{}", mesh_.source,
                             counted(static_cast<std::int64_t>(copies), "copy of a vertex", "copies of vertices"),
                             halved == 0
                                 ? ""
                                 : fmt::format("; {} of a wall that is one face wide got a vertex in the middle",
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
    std::int64_t next_number_;
    std::vector<std::pair<SideId, SideId>> former_twins_;
};

} // namespace

Array<SideId> joinable_sides(const Mesh& mesh, const Twins& twins) {
    const std::vector<SideId> walls =
        mesh.walls.empty() ? std::vector<SideId>() : sides_on_walls(mesh, locate_facets(mesh, twins));
    return select(twins.ids(), [&](SideId side) {
        return twins[side] == SideId::none() && !std::ranges::binary_search(walls, side);
    });
}

std::optional<MatchedMesh> part_at_walls(const Mesh& mesh, const Twins& twins, const Mesh& given, Repairs& repairs) {
    if (mesh.walls.empty()) {
        return std::nullopt;
    }
    const std::vector<SideId> walls = sides_on_walls(mesh, locate_facets(mesh, twins));
    const PointFlags points = points_of(mesh, walls);
    if (std::ranges::all_of(walls, [&](SideId side) { return twins[side] == SideId::none(); }) &&
        find_fans(mesh, twins, points).originals.empty() && find_pinched_edges(mesh, twins, points).empty()) {
        return std::nullopt;
    }
    return WallParter(mesh, twins, given).run(repairs);
}

} // namespace polyvem::topology_stage
