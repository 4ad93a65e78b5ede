#include "stages/domain/topology/join/cutting.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/join/common_part.hpp"
#include "stages/domain/topology/join/contacts.hpp"
#include "stages/domain/topology/join/remainder.hpp"
#include "stages/domain/topology/repair/insertions.hpp"

namespace polyvem::topology_stage {
namespace {

/// Half way between the edges, if these are skew.
Vec3 position_of(const Mesh& mesh, const Crossing& crossing) {
    const auto on_edge = [&](std::size_t i) {
        const Vec3 start = mesh.points[crossing.edges[i].first];
        return start + crossing.share[i] * (mesh.points[crossing.edges[i].second] - start);
    };
    return on_edge(0) + 0.5 * (on_edge(1) - on_edge(0));
}

void add_crossings(Mesh& mesh, const std::vector<Crossing>& crossings) {
    Array<Vec3> positions(crossings.size());
    std::vector<std::vector<Insertion>> insertions(1, std::vector<Insertion>(2 * crossings.size()));
    for_each_index(crossings.size(), [&](std::size_t index) {
        const Crossing& crossing = crossings[index];
        const PointId point(mesh.points.size() + index);
        positions[index] = position_of(mesh, crossing);
        for (const std::size_t i : {0, 1}) {
            insertions[0][2 * index + i] = {crossing.edges[i].first, crossing.edges[i].second, point,
                                            crossing.share[i]};
        }
    });
    add_points(mesh, positions);
    insert_into_edges(mesh, sort_insertions(mesh, insertions));
}

/// For each contact; they turn as its first patch does.
std::vector<LoopList> find_common_parts(const Mesh& mesh, const Hull& hull, const std::vector<Contact>& contacts,
                                        PointId first_crossing) {
    std::vector<LoopList> parts(contacts.size());
    for_each_block(contacts.size(), default_block, [&](std::size_t first, std::size_t last) {
        CommonPart common(mesh, first_crossing);
        for (std::size_t i = first; i < last; ++i) {
            common.add(hull[contacts[i].first], hull[contacts[i].second], parts[i]);
        }
    });
    return parts;
}

/// Puts each patch together from what it has in common with others, and the rest. A patch for which that fails, as it
/// does where two others claim the same part of it, gives up all its contacts and is left to be warned of.
class PatchCutter {
public:
    PatchCutter(const Mesh& mesh, const Hull& hull, const std::vector<Contact>& contacts, std::vector<LoopList> common)
        : mesh_(mesh),
          hull_(hull),
          ends_(2 * contacts.size()),
          common_(std::move(common)),
          pieces_(hull.patches.size()) {
        for_each_index(ends_.size(), [&](std::size_t end) {
            ends_[end] = end % 2 == 0 ? contacts[end / 2].first : contacts[end / 2].second;
        });
        ends_by_place_ = group_by_key(ends_, hull.patches.size());
    }

    /// By place; none for a patch that has nothing in common with another.
    std::vector<LoopList> cut() {
        std::vector<BoundaryFaceId> pending;
        for (const BoundaryFaceId place : hull_.places()) {
            pending.push_back(place);
        }
        while (!pending.empty()) {
            Array<bool> is_whole(pending.size());
            for_each_index(
                pending.size(), [&](std::size_t i) { is_whole[i] = put_together(pending[i]); }, default_block);
            std::vector<BoundaryFaceId> changed;
            for (std::size_t i = 0; i < pending.size(); ++i) {
                if (!is_whole[i]) {
                    give_up(pending[i], changed);
                }
            }
            std::sort(changed.begin(), changed.end());
            pending.assign(changed.begin(), std::unique(changed.begin(), changed.end()));
        }
        return std::move(pieces_);
    }

private:
    std::span<const std::uint32_t> ends_at(BoundaryFaceId place) const {
        const std::uint32_t* items = ends_by_place_.items.data();
        return {items + ends_by_place_.offsets[place.index()], items + ends_by_place_.offsets[place.index() + 1]};
    }

    bool put_together(BoundaryFaceId place) {
        LoopList& pieces = pieces_[place.index()];
        pieces.clear();
        for (const std::uint32_t end : ends_at(place)) {
            const LoopList& common = common_[end / 2];
            for (std::size_t i = 0; i < common.size(); ++i) {
                end % 2 == 0 ? pieces.add(common[i]) : pieces.add_reversed(common[i]);
            }
        }
        return pieces.size() == 0 || add_remainder(mesh_, hull_[place], pieces);
    }

    void give_up(BoundaryFaceId place, std::vector<BoundaryFaceId>& changed) {
        for (const std::uint32_t end : ends_at(place)) {
            common_[end / 2].clear();
            changed.insert(changed.end(), {place, ends_[end ^ 1U]});
        }
    }

    const Mesh& mesh_;
    const Hull& hull_;
    Array<BoundaryFaceId> ends_; ///< The two patches of each contact in turn.
    Groups ends_by_place_;
    std::vector<LoopList> common_;
    std::vector<LoopList> pieces_;
};

} // namespace

Cuts cut_touching_sides(Mesh& mesh, const Twins& twins, const Hull& hull, WidestGap& widest) {
    if (hull.facing.values.empty()) {
        return {};
    }
    const Contacts contacts = find_contacts(mesh, hull);
    for (const Contact& contact : contacts.pairs) {
        widest.include(mesh, hull[contact.first].inner, contact.gap);
    }
    const PointId first_crossing(mesh.points.size());
    if (!contacts.crossings.empty()) {
        add_crossings(mesh, contacts.crossings);
    }
    const std::vector<LoopList> pieces =
        PatchCutter(mesh, hull, contacts.pairs, find_common_parts(mesh, hull, contacts.pairs, first_crossing)).cut();
    const auto is_cut = [&](BoundaryFaceId place) { return pieces[place.index()].size() > 1; };
    const Cuts cuts{select(hull.places(), is_cut).size(), contacts.crossings.size()};
    if (cuts.sides > 0) {
        const auto cut = [&](SideId side, LoopList& list, std::vector<PointId>& /*scratch*/) {
            const LoopList* made = twins[side] == SideId::none() ? &pieces[hull.place_of(side).index()] : nullptr;
            if (made == nullptr || made->size() == 0) {
                list.add(mesh.side_to_points[side]);
                return;
            }
            for (std::size_t i = 0; i < made->size(); ++i) {
                list.add((*made)[i]);
            }
        };
        replace_sides_and_facets(mesh, twins, cut_polygons<SideId>(twins.ids(), cut));
    }
    return cuts;
}

} // namespace polyvem::topology_stage
