#include "stages/mesh/formats/abaqus/abaqus_faces.hpp"

#include <algorithm>
#include <numeric>

namespace polyvem::formats::abaqus {

FaceIndex::FaceIndex(const Model& model)
    : model_(model),
      starts_(model.nodes.size() + 2),
      lies_outside_(model.elements.size() * faces_per_element),
      last_in_(model.nodes.size()) {
    const auto for_each_entry = [&](const auto& visit) {
        for (std::size_t index = 0; index < model.elements.size(); ++index) {
            const Element& element = model.elements[index];
            for (std::size_t face = 0; element.is_solid() && face < element.shape->faces.size(); ++face) {
                Entry entry{{}, index * faces_per_element + face};
                if (const CellFace polygon = model.face(entry.face); polygon.is_polygon()) {
                    entry.corners.fill(PointId::none());
                    std::ranges::copy(polygon.points(), entry.corners.begin());
                    std::ranges::sort(entry.corners);
                    visit(entry);
                }
            }
        }
    };
    for_each_entry([&](const Entry& entry) { ++starts_[entry.corners[0].index() + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    entries_.resize(starts_.back());
    for_each_entry([&](const Entry& entry) { entries_[starts_[entry.corners[0].index() + 1]++] = entry; });
    for (std::size_t node = 0; node < model.nodes.size(); ++node) {
        std::ranges::sort(entries_.data() + starts_[node], entries_.data() + starts_[node + 1], {}, &Entry::corners);
    }
    for (std::size_t i = 0; i < entries_.size(); ++i) {
        const auto matches = [&](std::size_t other) {
            return other < entries_.size() && entries_[other].corners == entries_[i].corners;
        };
        lies_outside_[entries_[i].face] = !matches(i - 1) && !matches(i + 1);
    }
}

std::vector<std::size_t> FaceIndex::covered_by(const Set& nodes, FileSet& files) {
    std::vector<std::size_t> distinct;
    for (const std::size_t node : nodes.members) {
        if (std::exchange(last_in_[node], &nodes) != &nodes) {
            distinct.push_back(node);
        }
    }
    std::ranges::sort(distinct);
    const auto is_in = [&](PointId node) { return node == PointId::none() || last_in_[node.index()] == &nodes; };
    std::vector<std::size_t> outer;
    std::vector<std::size_t> inner;
    bool is_body = false;
    for (const std::size_t node : distinct) {
        files.expand(starts_[node + 1] - starts_[node], {&files.main(), files.main().bytes});
        for (std::size_t i = starts_[node]; i < starts_[node + 1]; ++i) {
            const std::size_t face = entries_[i].face;
            if (!std::ranges::all_of(entries_[i].corners, is_in)) {
                continue;
            }
            is_body = is_body || std::ranges::all_of(model_.nodes_of(model_.elements[face / faces_per_element]), is_in);
            if (lies_outside_[face]) {
                outer.push_back(face);
            } else if (!is_body && (i == 0 || entries_[i - 1].corners != entries_[i].corners)) {
                inner.push_back(face);
            }
        }
    }
    return outer.empty() && !is_body ? inner : outer;
}

} // namespace polyvem::formats::abaqus
