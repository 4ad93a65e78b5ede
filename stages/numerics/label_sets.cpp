#include "stages/numerics/label_sets.hpp"

#include <map>

namespace polyvem::labelling {
namespace {

/// `members_of(label)` gives the faces or cells of a label.
template <class MembersOf>
LabelSets find_label_sets(std::size_t entity_count, std::size_t label_count, const MembersOf& members_of) {
    LabelSets sets{Array<std::uint32_t>(entity_count, 0), {{}}};
    for (std::uint32_t label = 0; label < label_count; ++label) {
        std::map<std::uint32_t, std::uint32_t> with_label;
        for (const auto member : members_of(label)) {
            std::uint32_t& set = sets.set_of[member.index()];
            const auto [entry, is_new] = with_label.try_emplace(set, sets.labels_in.size());
            if (is_new) {
                sets.labels_in.push_back(sets.labels_in[set]);
                sets.labels_in.back().push_back(label);
            }
            set = entry->second;
        }
    }
    return sets;
}

} // namespace

std::vector<FaceId> faces_with_label(const Topology& topology, const Labels& labels, std::size_t label) {
    std::vector<FaceId> faces = labels.interfaces.empty() ? std::vector<FaceId>() : labels.interfaces[label].members;
    for (const BoundaryFaceId member : labels.boundaries[label].members) {
        faces.push_back(topology.boundary_to_face[member]);
    }
    return faces;
}

LabelSets sets_of_faces(const Topology& topology, const Labels& labels) {
    return find_label_sets(topology.faces().size(), labels.boundaries.size(),
                           [&](std::size_t label) { return faces_with_label(topology, labels, label); });
}

LabelSets sets_of_cells(const Topology& topology, const Labels& labels) {
    return find_label_sets(topology.cells().size(), labels.regions.size(),
                           [&](std::size_t label) { return std::span(labels.regions[label].members); });
}

} // namespace polyvem::labelling
