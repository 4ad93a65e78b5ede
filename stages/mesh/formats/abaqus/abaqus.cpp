// Abaqus and CalculiX input files: the model becomes a mesh, and its sets, surfaces and materials become labels.

#include "stages/mesh/formats/abaqus/abaqus.hpp"

#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/abaqus/abaqus_deck.hpp"
#include "stages/mesh/formats/abaqus/abaqus_faces.hpp"
#include "stages/mesh/formats/abaqus/abaqus_model.hpp"
#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>

namespace polyvem::formats {
namespace abaqus {
namespace {

class Assembler {
public:
    explicit Assembler(FileSet& files)
        : files_(files), deck_(read_deck(files)), model_(place_instances(deck_, files)), builder_(files.main().name) {}

    Mesh read() {
        read_sets(model_, files_, [&](std::size_t face) { return face_index().lies_outside(face); });
        make_numbers_distinct(model_.nodes, &Scope::nodes);
        if (make_numbers_distinct(model_.elements, &Scope::elements)) {
            report("instances use the same numbers, so those of each are raised by the largest before it");
        }
        for (const Node& node : model_.nodes) {
            builder_.add_point(node.position, node.number);
        }
        builder_.report_precision(model_.precision);
        for (const Element& element : model_.elements) {
            cell_of_.push_back(element.is_solid()
                                   ? builder_.add_cell(*element.shape, model_.nodes_of(element), element.number)
                                   : ElementId::none());
        }
        for (const Scope& scope : model_.scopes) {
            label_scope(scope);
        }
        for (const auto& [key, material] : model_.materials) {
            label_cells(region_names_.contains(key) ? "material." + material.name : material.name, material);
        }
        add_fields();
        if (!empty_sets_.empty() && builder_.cell_count() > 0) {
            report("the sets " + some_names(empty_sets_) + " cover no cell and no face, so they are not labels");
        }
        if (!deck_.unused.empty()) {
            report("not used: " + some_names(deck_.unused));
        }
        return builder_.finish();
    }

private:
    void report(const std::string& message) const { note(files_.main().name + ": " + message); }

    /// Returns whether any number changed.
    template <class Thing>
    bool make_numbers_distinct(std::vector<Thing>& things, Family Scope::*kind) const {
        std::int64_t largest = -1;
        bool changed = false;
        for (const Scope& scope : model_.scopes) {
            const auto own = std::span(things).subspan((scope.*kind).first, (scope.*kind).by_number.size());
            const bool collides = std::ranges::any_of(own, [&](const Thing& thing) { return thing.number <= largest; });
            const bool has_zero = std::ranges::count(own, 0, &Thing::number) > 0;
            const std::int64_t offset = collides ? largest + (has_zero ? 1 : 0) : 0;
            for (Thing& thing : own) {
                thing.number += offset;
                largest = std::max(largest, thing.number);
            }
            changed = changed || collides;
        }
        return changed;
    }

    /// INSTANCE.NAME, as in Abaqus; just NAME where there is one instance and the name is free.
    std::string label_name(const Scope& scope, const std::string& name) const {
        const Scope& outer = model_.scopes.back();
        const std::string key = to_lower(name);
        const bool is_taken = outer.nodes.sets.contains(key) || outer.elements.sets.contains(key) ||
                              outer.surfaces.contains(key) || outer.node_surfaces.contains(key);
        return &scope == &outer || (model_.scopes.size() == 2 && !is_taken) ? name : scope.name + "." + name;
    }

    /// Sets of different kinds may share a name. Faces then come from the kind that names them most exactly.
    void label_scope(const Scope& scope) {
        std::map<std::string, std::string> names; // By key, as the file first spells them.
        std::set<std::string> has_faces;
        std::set<std::string> has_cells;
        const auto for_each_set = [&](const Sets& sets, const auto& faces_of) {
            for (const auto& [key, set] : sets) {
                if (set.is_internal && set.is_part_of_surface) {
                    continue;
                }
                const std::string& name = names.try_emplace(key, label_name(scope, set.name)).first->second;
                if (&sets == &scope.elements.sets && label_cells(name, set)) {
                    has_cells.insert(key);
                }
                if (!has_faces.contains(key) && label_faces(name, faces_of(set))) {
                    has_faces.insert(key);
                }
            }
        };
        const auto covered_faces = [&](const Set& set) { return face_index().covered_by(set, files_); };
        for_each_set(scope.surfaces, [](const Set& set) { return set.members; });
        for_each_set(scope.elements.sets, [&](const Set& set) { return polygons_in(set); });
        for_each_set(scope.node_surfaces, covered_faces);
        for_each_set(scope.nodes.sets, covered_faces);
        for (const auto& [key, name] : names) {
            if (!has_faces.contains(key) && !has_cells.contains(key)) {
                empty_sets_.push_back(name);
            }
        }
        const Scope& outer = model_.scopes.back();
        if (&scope != &outer && model_.scopes.size() > 2 && !outer.elements.sets.contains(to_lower(scope.name))) {
            Set whole{scope.name, std::vector<std::size_t>(scope.elements.by_number.size())};
            std::iota(whole.members.begin(), whole.members.end(), scope.elements.first);
            label_cells(scope.name, whole);
        }
    }

    FaceIndex& face_index() { return face_index_ ? *face_index_ : face_index_.emplace(model_); }

    std::vector<std::size_t> polygons_in(const Set& set) const {
        std::vector<std::size_t> faces;
        for (const std::size_t index : set.members) {
            if (const Element& element = model_.elements[index]; element.shape != nullptr && !element.is_solid()) {
                faces.push_back(index * faces_per_element);
            }
        }
        return faces;
    }

    /// These two return whether there is anything to label.
    bool label_cells(const std::string& name, const Set& set) {
        Label<ElementId>* label = nullptr;
        for (const std::size_t element : set.members) {
            if (cell_of_[element] != ElementId::none()) {
                label = label != nullptr ? label : &builder_.regions.named(name);
                label->members.push_back(cell_of_[element]);
            }
        }
        if (label != nullptr) {
            region_names_.insert(to_lower(name));
        }
        return label != nullptr;
    }

    bool label_faces(const std::string& name, const std::vector<std::size_t>& faces) {
        Label<FacetId>* label = nullptr;
        for (const std::size_t face : faces) {
            if (const CellFace polygon = model_.face(face); polygon.is_polygon()) {
                const auto [facet, is_new] = facet_of_.try_emplace(face);
                if (is_new) {
                    facet->second = builder_.add_facet(polygon.points());
                }
                label = label != nullptr ? label : &builder_.boundaries.named(name);
                label->members.push_back(facet->second);
            }
        }
        return label != nullptr;
    }

    void add_fields() {
        for (const auto& [name, field] : model_.fields) {
            if (!field.why_left_out.empty()) {
                (field.at_nodes ? builder_.point_data : builder_.cell_data).leave_out(name, field.why_left_out);
            } else if (field.width > 0 && field.at_nodes) {
                builder_.point_data.set(name, field.width, field.values);
            } else if (field.width > 0) {
                std::vector<double> of_cells;
                for (std::size_t i = 0; i < field.values.size(); ++i) {
                    if (cell_of_[i / field.width] != ElementId::none()) {
                        of_cells.push_back(field.values[i]);
                    } else if (!std::isnan(field.values[i])) {
                        builder_.cell_data.pass_over_values(name);
                    }
                }
                builder_.cell_data.set(name, field.width, of_cells);
            }
        }
    }

    FileSet& files_;
    Deck deck_;
    Model model_;
    MeshBuilder builder_;
    std::vector<ElementId> cell_of_;
    std::unordered_map<std::size_t, FacetId> facet_of_;
    std::optional<FaceIndex> face_index_;
    std::set<std::string> region_names_;
    std::vector<std::string> empty_sets_;
};

} // namespace
} // namespace abaqus

bool is_abaqus(const FileStart& start) {
    return start.head.starts_with('*') && !start.head.starts_with("***tes");
}

Mesh read_abaqus(const InputFile& file, const ReadOptions& options) {
    FileSet files(file, options);
    return abaqus::Assembler(files).read();
}

} // namespace polyvem::formats
