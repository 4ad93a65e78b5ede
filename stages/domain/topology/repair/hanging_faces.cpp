#include "stages/domain/topology/repair/hanging_faces.hpp"

#include "stages/domain/topology/matching.hpp"
#include "stages/domain/topology/repair/half_edges.hpp"
#include "stages/domain/topology/repair/remainder.hpp"
#include "stages/numerics/fill_rows.hpp"

namespace polyvem::topology_stage {
namespace {

const Patch* find_patch(const Array<Patch>& patches, SideId side) {
    return std::partition_point(patches.begin(), patches.end(), [&](const Patch& patch) { return patch.side < side; });
}

PointTree tree_of_inner_points(const Array<Patch>& patches) {
    Array<PointTree::Entry> entries(patches.size());
    for_each_index(patches.size(), [&](std::size_t i) {
        entries[i] = {patches[i].inner, static_cast<std::uint32_t>(i)};
    });
    return PointTree(std::move(entries));
}

/// Finds the small sides that lie against one large side after another.
class CoverSearch {
public:
    CoverSearch(const Mesh& mesh, const PointSizes& sizes, const Array<Patch>& patches, const HalfEdges& edges,
                const PointTree& tree)
        : mesh_(mesh), sizes_(sizes), patches_(patches), edges_(edges), tree_(tree) {}

    std::span<const SideId> search(const Patch& large) {
        large_ = &large;
        cover_.clear();
        find_candidates();
        if (!candidates_.empty() && !find_whole_cover()) {
            cover_.clear();
            if (mesh_.weld) {
                find_partial_cover();
            }
        }
        return cover_;
    }

private:
    /// The smaller sides that face the large one from nearby.
    void find_candidates() {
        const Patch& large = *large_;
        const double slab = 2 * large.warp + generous_tolerance(mesh_, large.inner, large.size);
        const Loop loop = mesh_.side_to_points[large.side];
        bool has_shape = false;
        candidates_.clear();
        tree_.for_each_in(BoundingBox::of(positions_of(mesh_, loop, scratch_)).widened(slab), [&](const auto& entry) {
            const Patch& small = patches_[entry.item];
            if (dot(small.normal, large.normal) >= 0 || small.area >= large.area || small.element == large.element ||
                std::abs(dot(small.inner - large.inner, large.normal)) > slab) {
                return;
            }
            if (!std::exchange(has_shape, true)) {
                shape_.set(mesh_, large);
            }
            if (shape_.covers(small.inner)) {
                candidates_.push_back(small.side);
            }
        });
        std::sort(candidates_.begin(), candidates_.end());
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

    /// Here only geometry speaks, so every point has to be one of the large side's or lie right on it.
    void find_partial_cover() {
        const double tolerance = contact_tolerance(mesh_, large_->inner, large_->size);
        const auto lies_on = [&](PointId point) {
            const auto edge = std::lower_bound(outline_.begin(), outline_.end(), std::pair(point, PointId(0)));
            const double near = std::min(tolerance, sizes_.leeway(point));
            return (edge != outline_.end() && edge->first == point) ||
                   (shape_.covers(mesh_.points[point], near) &&
                    std::abs(shape_.height_of(mesh_.points[point])) <= near);
        };
        for (const SideId side : candidates_) {
            const Loop loop = mesh_.side_to_points[side];
            if (std::all_of(loop.begin(), loop.end(), lies_on)) {
                cover_.push_back(side);
            }
        }
    }

    const Mesh& mesh_;
    const PointSizes& sizes_;
    const Array<Patch>& patches_;
    const HalfEdges& edges_;
    const PointTree& tree_;

    const Patch* large_ = nullptr;
    PatchShape shape_;
    std::vector<std::pair<PointId, PointId>> outline_; ///< Sorted.
    std::vector<SideId> candidates_;                   ///< Sorted.
    std::vector<bool> taken_;
    std::vector<SideId> cover_;
    std::vector<Vec3> scratch_;
};

} // namespace

std::size_t subdivide_covered_sides(Mesh& mesh, const Twins& twins, const PointSizes& sizes,
                                    const Array<Patch>& patches) {
    const HalfEdges edges(mesh, unmatched_sides(twins));
    const PointTree tree = tree_of_inner_points(patches);
    const IdRange<BoundaryFaceId> places(patches.size());
    const auto covers =
        fill_rows<SideId>(places, patches.size(), [&](IdRange<BoundaryFaceId> block, RowWriter<SideId>& rows) {
            CoverSearch search(mesh, sizes, patches, edges, tree);
            for (const BoundaryFaceId place : block) {
                rows.add_row(search.search(patches[place.index()]));
            }
        });
    if (covers.values.empty()) {
        return 0;
    }

    const auto subdivide = [&](SideId side, LoopList& pieces, std::vector<PointId>& reversed) {
        const Patch* patch = twins[side] == SideId::none() ? find_patch(patches, side) : nullptr;
        const auto cover =
            patch != nullptr ? covers[BoundaryFaceId(patch - patches.data())] : std::span<const SideId>();
        if (cover.empty()) {
            pieces.add(mesh.side_to_points[side]);
            return;
        }
        for (const SideId small : cover) {
            reversed.assign(mesh.side_to_points[small].rbegin(), mesh.side_to_points[small].rend());
            pieces.add(reversed);
        }
        add_remainder(mesh, *patch, cover, pieces);
    };
    replace_sides_and_facets(mesh, twins, cut_polygons<SideId>(twins.ids(), subdivide));
    return reduce(places, std::size_t{0}, [&](BoundaryFaceId place) { return covers[place].empty() ? 0U : 1U; });
}

} // namespace polyvem::topology_stage
