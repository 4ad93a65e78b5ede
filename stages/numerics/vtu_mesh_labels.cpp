#include "stages/numerics/label_sets.hpp"
#include "stages/numerics/vtu_mesh.hpp"
#include "stages/numerics/vtu_names.hpp"

#include <algorithm>

namespace polyvem {
namespace {

/// The labels of cells and faces as one list, with the combinations of them that occur. Set 0 is empty.
struct VtuLabelTable {
    std::vector<std::string> names;
    std::vector<std::int64_t> numbers;  ///< For each label: its dimension, whether it has a number, and the number.
    std::vector<std::int64_t> pairs;    ///< Of a set and one of its labels.
    std::vector<std::int64_t> shown{0}; ///< For each set the number of its smallest label, which says most.

    /// Returns what has to be added to the numbers of these sets, other than 0.
    template <class EntityId, class SizeOf>
    std::uint32_t add(const std::vector<Label<EntityId>>& labels, int dimension, const labelling::LabelSets& sets,
                      const SizeOf& size_of) {
        const std::int64_t first_label = std::ssize(names);
        const auto shift = static_cast<std::uint32_t>(shown.size() - 1);
        std::int64_t spare_number = 0; // For a label that has only a name.
        for (const Label<EntityId>& label : labels) {
            spare_number = std::max(spare_number, label.number.value_or(0));
        }
        std::vector<std::size_t> sizes;
        for (const Label<EntityId>& label : labels) {
            names.push_back(label.name);
            numbers.insert(numbers.end(),
                           {dimension, label.number ? 1 : 0, label.number ? *label.number : ++spare_number});
            sizes.push_back(over_ranks(size_of(sizes.size())));
        }
        for (const std::vector<std::uint32_t>& set : std::span(sets.labels_in).subspan(1)) {
            for (const std::uint32_t label : set) {
                pairs.insert(pairs.end(), {std::ssize(shown), first_label + label});
            }
            const std::uint32_t smallest = std::ranges::min(set, {}, [&](std::uint32_t label) { return sizes[label]; });
            shown.push_back(numbers[3 * (first_label + smallest) + 2]);
        }
        return shift;
    }
};

} // namespace

void VtuMesh::add_labels(const Labels& labels, std::string_view name) {
    label_set_ = Array<std::int32_t>(rows(), 0);
    VtuLabelTable table;
    const labelling::LabelSets regions = labelling::sets_of_cells(topology_, labels);
    table.add(labels.regions, 3, regions, [&](std::size_t label) { return labels.regions[label].members.size(); });
    for_each(topology_.cells(), [&](CellId cell) {
        label_set_[cells_.position[cell]] = static_cast<std::int32_t>(regions.set_of[cell.index()]);
    });
    if (on_any_rank(!polygons_.empty())) {
        const labelling::LabelSets faces = labelling::sets_of_faces(topology_, labels);
        const std::uint32_t shift = table.add(labels.boundaries, 2, faces, [&](std::size_t label) {
            return labelling::faces_with_label(topology_, labels, label).size();
        });
        for_each_index(polygons_.size(), [&](std::size_t i) {
            const std::uint32_t set = faces.set_of[polygons_[i].index()];
            label_set_[cells_.size() + i] = static_cast<std::int32_t>(set == 0 ? 0 : set + shift);
        });
    }
    if (table.names.empty()) {
        return;
    }
    writer_.add_field(vtu_names::label_names, table.names);
    writer_.add_field(vtu_names::label_numbers, 3, table.numbers);
    writer_.add_field(vtu_names::label_sets, 2, table.pairs);
    writer_.add<std::int64_t>(
        VtuWriter::Section::cell_data, name, rows(), 1,
        [this, shown = table.shown](std::size_t row, std::int64_t* number) { *number = shown[label_set_[row]]; });
    writer_.add<std::int32_t>(VtuWriter::Section::cell_data, vtu_names::label_set, rows(), 1,
                              [this](std::size_t row, std::int32_t* set) { *set = label_set_[row]; });
}

} // namespace polyvem
