#include "stages/numerics/vtu_mesh.hpp"
#include "stages/numerics/vtu_names.hpp"

#include <map>

namespace polyvem {
namespace {

/// The combinations of labels that occur, as a tree: each is an earlier one and one label more. Set 0 is empty.
class LabelSets {
public:
    /// Moves every member of a label to the set that has this label too.
    template <class EntityId, class SetOf>
    void add(const std::vector<Label<EntityId>>& labels, int dimension, const SetOf& set_of) {
        std::int64_t spare_number = 0; // For a label that has only a name.
        for (const Label<EntityId>& label : labels) {
            spare_number = std::max(spare_number, label.number.value_or(0));
        }
        for (const Label<EntityId>& label : labels) {
            const std::int64_t shown = label.number ? *label.number : ++spare_number;
            const std::size_t members = over_ranks(label.members.size());
            std::map<std::int32_t, std::int32_t> successor;
            for (const EntityId member : label.members) {
                std::int32_t& set = set_of(member);
                const auto [entry, is_new] = successor.try_emplace(set, static_cast<std::int32_t>(sets_.size()));
                if (is_new) {
                    extend(set, shown, members);
                }
                set = entry->second;
            }
            names.push_back(label.name);
            numbers.insert(numbers.end(), {dimension, label.number ? 1 : 0, shown});
        }
    }

    /// Pairs of a set and one of its labels.
    std::vector<std::int64_t> pairs() const {
        std::vector<std::int64_t> list;
        for (std::int32_t set = 1; set < std::ssize(sets_); ++set) {
            for (std::int32_t part = set; part != 0; part = sets_[part].parent) {
                list.insert(list.end(), {set, sets_[part].label});
            }
        }
        return list;
    }

    /// For each set the number of its smallest label, which says most.
    std::vector<std::int64_t> shown_numbers() const {
        std::vector<std::int64_t> shown(sets_.size());
        std::transform(sets_.begin(), sets_.end(), shown.begin(), [](const Set& set) { return set.shown; });
        return shown;
    }

    std::vector<std::string> names;
    std::vector<std::int64_t> numbers;

private:
    struct Set {
        std::int32_t parent;
        std::int64_t label;
        std::int64_t shown;
        std::size_t members_of_shown;
    };

    void extend(std::int32_t parent, std::int64_t shown, std::size_t members) {
        const Set old = sets_[parent];
        sets_.push_back({parent, std::ssize(names), members < old.members_of_shown ? shown : old.shown,
                         std::min(members, old.members_of_shown)});
    }

    std::vector<Set> sets_{{0, 0, 0, SIZE_MAX}};
};

/// Each with its faces on the boundary and inside, in no order.
std::vector<Label<FaceId>> labels_on_faces(const Topology& topology, const Labels& labels) {
    std::vector<Label<FaceId>> all = labels.interfaces;
    all.resize(labels.boundaries.size());
    for (std::size_t index = 0; index < all.size(); ++index) {
        all[index].name = labels.boundaries[index].name;
        all[index].number = labels.boundaries[index].number;
        for (const BoundaryFaceId face : labels.boundaries[index].members) {
            all[index].members.push_back(topology.boundary_to_face[face]);
        }
    }
    return all;
}

} // namespace

void VtuMesh::add_labels(const Labels& labels, std::string_view name) {
    label_set_ = Array<std::int32_t>(rows(), 0);
    LabelSets sets;
    sets.add(labels.regions, 3, [&](CellId cell) -> std::int32_t& { return label_set_[cells_.position[cell]]; });
    if (on_any_rank(!polygons_.empty())) {
        Column<FaceId, std::int32_t> set_of_face(topology_.faces().size(), 0);
        sets.add(labels_on_faces(topology_, labels), 2,
                 [&](FaceId face) -> std::int32_t& { return set_of_face[face]; });
        for_each_index(polygons_.size(),
                       [&](std::size_t i) { label_set_[cells_.size() + i] = set_of_face[polygons_[i]]; });
    }
    if (sets.names.empty()) {
        return;
    }
    writer_.add_field(vtu_names::label_names, sets.names);
    writer_.add_field(vtu_names::label_numbers, 3, sets.numbers);
    writer_.add_field(vtu_names::label_sets, 2, sets.pairs());
    writer_.add<std::int64_t>(VtuWriter::Section::cell_data, name, rows(), 1,
                              [this, shown = sets.shown_numbers()](std::size_t row, std::int64_t* number) {
                                  *number = shown[label_set_[row]];
                              });
    writer_.add<std::int32_t>(VtuWriter::Section::cell_data, vtu_names::label_set, rows(), 1,
                              [this](std::size_t row, std::int32_t* set) { *set = label_set_[row]; });
}

} // namespace polyvem
