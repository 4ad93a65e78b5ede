#pragma once

#include "stages/mesh/formats/vtk/vtk_grid.hpp"

namespace polyvem::formats {

/// The cell array that most likely holds the labels, by the rule in docs/mesh-files.md; empty if none does.
std::string choose_label_array(const VtkPiece& piece);

/// Labels the cells of a piece by their values in one array: 3D cells with regions, 2D cells with boundaries.
class VtkLabels {
public:
    /// With an empty `array` there are no labels.
    VtkLabels(const VtkPiece& piece, const std::string& array, MeshBuilder& builder);

    bool empty() const { return values_.empty(); }
    /// 0 and -1 are what programs write for a cell that is in no group.
    bool is_labelled(std::size_t cell) const { return !empty() && values_[cell] > 0; }
    void apply(std::size_t cell, ElementId element) const { apply(cell, element, builder_.regions, region_sets_); }
    void apply(std::size_t cell, FacetId facet) const { apply(cell, facet, builder_.boundaries, boundary_sets_); }

private:
    template <class EntityId>
    using Sets = std::map<std::int64_t, std::vector<Label<EntityId>*>>;

    void read_table(const VtkPiece& piece);

    template <class EntityId>
    void apply(std::size_t cell, EntityId member, LabelCollector<EntityId>& labels, const Sets<EntityId>& sets) const {
        if (empty()) {
            return;
        }
        const auto value = static_cast<std::int64_t>(values_[cell]);
        if (!values_are_sets_) {
            labels.numbered(value).members.push_back(member);
        } else if (const auto set = sets.find(value); set != sets.end()) {
            for (Label<EntityId>* label : set->second) {
                label->members.push_back(member);
            }
        }
    }

    MeshBuilder& builder_;
    std::vector<double> values_;
    bool values_are_sets_ = false;
    Sets<ElementId> region_sets_;
    Sets<FacetId> boundary_sets_;
};

} // namespace polyvem::formats
