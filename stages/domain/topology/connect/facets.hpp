#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

/// For each facet, a side with the same points, or none. Of two such sides, the one that goes round in the same
/// direction.
Column<FacetId, SideId> locate_facets(const Mesh& mesh, const Twins& twins);

/// Warns of facets that are no face of any cell, since their labels are lost.
void warn_of_stray_facets(const Mesh& mesh, const Twins& twins);

/// The labels on other entities: `add_images(member, members)` appends what a member has become.
template <class NewId, class OldId, class AddImages>
std::vector<Label<NewId>> carry_labels(const std::vector<Label<OldId>>& labels, const AddImages& add_images) {
    std::vector<Label<NewId>> carried(labels.size());
    const auto carry = [&](std::size_t index) {
        std::vector<NewId> members;
        members.reserve(labels[index].members.size());
        for (const OldId member : labels[index].members) {
            add_images(member, members);
        }
        if (!std::is_sorted(members.begin(), members.end())) {
            std::sort(members.begin(), members.end());
        }
        members.erase(std::unique(members.begin(), members.end()), members.end());
        carried[index] = {labels[index].name, labels[index].number, std::move(members)};
    };
    for_each_index(labels.size(), carry, 1);
    return carried;
}

} // namespace polyvem::topology_stage
