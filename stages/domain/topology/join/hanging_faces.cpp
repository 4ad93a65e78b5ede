#include "stages/domain/topology/join/hanging_faces.hpp"

#include "stages/domain/topology/point_facts.hpp"
#include "stages/domain/topology/repair/half_edges.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/numerics/fill_rows.hpp"

namespace polyvem::topology_stage {
namespace {

/// Finds the small sides that lie against one large side after another.
class CoverSearch {
public:
    CoverSearch(const Mesh& mesh, const Hull& hull) : mesh_(mesh), hull_(hull), edges_(*hull.edges) {}

    std::span<const SideId> search(BoundaryFaceId large) {
        large_ = &hull_[large];
        cover_.clear();
        find_candidates(hull_.facing[large]);
        return !candidates_.empty() && find_whole_cover() ? cover_ : std::span<const SideId>();
    }

private:
    /// The smaller sides that face the large one from nearby.
    void find_candidates(std::span<const BoundaryFaceId> facing) {
        const Patch& large = *large_;
        const double slab = 2 * large.warp + generous_tolerance(mesh_, large.inner, large.size);
        bool has_shape = false;
        candidates_.clear();
        for (const BoundaryFaceId place : facing) {
            const Patch& small = hull_[place];
            if (small.area >= large.area || std::abs(dot(small.inner - large.inner, large.normal)) > slab) {
                continue;
            }
            if (!std::exchange(has_shape, true)) {
                shape_.set(mesh_, large);
            }
            if (shape_.covers(small.inner)) {
                candidates_.push_back(small.side);
            }
        }
    }

    /// Spreads inward from the edges. If it never runs out of candidates, the mesh's own connectivity shows that they
    /// and the large side enclose a sliver of nothing, however warped or rounded they are.
    bool find_whole_cover() {
        outline_.clear();
        for_each_edge(mesh_.side_to_points[large_->side],
                      [&](PointId from, PointId to) { outline_.emplace_back(from, to); });
        std::sort(outline_.begin(), outline_.end());
        taken_.assign(candidates_.size(), false);
        bool whole = true;
        for (const auto& [from, to] : outline_) {
            whole = whole && take_side_across(from, to);
        }
        for (std::size_t next = 0; whole && next < cover_.size(); ++next) {
            for_each_edge(mesh_.side_to_points[cover_[next]], [&](PointId from, PointId to) {
                whole = whole && (std::binary_search(outline_.begin(), outline_.end(), std::pair(to, from)) ||
                                  take_side_across(from, to));
            });
        }
        return whole;
    }

    bool take_side_across(PointId from, PointId to) {
        for (const HalfEdges::HalfEdge& edge : edges_.between(to, from)) {
            const auto found = std::lower_bound(candidates_.begin(), candidates_.end(), edge.side);
            if (found != candidates_.end() && *found == edge.side) {
                if (!taken_[found - candidates_.begin()]) {
                    taken_[found - candidates_.begin()] = true;
                    cover_.push_back(edge.side);
                }
                return true;
            }
        }
        return false;
    }

    const Mesh& mesh_;
    const Hull& hull_;
    const HalfEdges& edges_;

    const Patch* large_ = nullptr;
    PatchShape shape_;
    std::vector<std::pair<PointId, PointId>> outline_; ///< Sorted.
    std::vector<SideId> candidates_;                   ///< Sorted.
    std::vector<bool> taken_;
    std::vector<SideId> cover_;
};

} // namespace

std::size_t subdivide_covered_sides(Mesh& mesh, const Twins& twins, const Hull& hull) {
    if (hull.facing.values.empty()) {
        return 0;
    }
    const IdRange<BoundaryFaceId> places = hull.places();
    const auto covers =
        fill_rows<SideId>(places, places.size(), [&](IdRange<BoundaryFaceId> block, RowWriter<SideId>& rows) {
            CoverSearch search(mesh, hull);
            for (const BoundaryFaceId place : block) {
                rows.add_row(search.search(place));
            }
        });
    if (covers.values.empty()) {
        return 0;
    }

    const auto subdivide = [&](SideId side, LoopList& pieces, std::vector<PointId>& /*scratch*/) {
        const auto cover = twins[side] == SideId::none() ? covers[hull.place_of(side)] : std::span<const SideId>();
        if (cover.empty()) {
            pieces.add(mesh.side_to_points[side]);
        }
        for (const SideId small : cover) {
            pieces.add_reversed(mesh.side_to_points[small]);
        }
    };
    replace_sides_and_facets(mesh, twins, cut_polygons<SideId>(twins.ids(), subdivide));
    return reduce(places, std::size_t{0}, [&](BoundaryFaceId place) { return covers[place].empty() ? 0U : 1U; });
}

} // namespace polyvem::topology_stage
