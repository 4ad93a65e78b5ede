// The blocks that refer to nodes and elements: by number, by the name of a set, or as INSTANCE.NAME.

#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/abaqus/abaqus_model.hpp"
#include "stages/mesh/formats/data_collector.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace polyvem::formats::abaqus {
namespace {

using Members = std::vector<std::size_t>;
using FamilyOf = Family Scope::*;

bool is_whole_number(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

class SetReader {
public:
    SetReader(Model& model, FileSet& files) : model_(model), files_(files) {
        for (Scope& scope : model.scopes) {
            instances_.emplace(to_lower(scope.name), &scope);
        }
    }

    void read() {
        for (Scope& scope : model_.scopes) {
            for (const Block* block : scope.blocks) {
                if (block->keyword == "elset") {
                    read_set(*block, scope, &Scope::elements);
                }
            }
            for (const Block* block : scope.blocks) {
                if (block->keyword == "nset") {
                    read_set(*block, scope, &Scope::nodes);
                }
            }
            for (const Block* block : scope.blocks) {
                if (block->keyword == "surface") {
                    read_surface(*block, scope);
                } else if (block->keyword.ends_with("section")) {
                    append(set_named(model_.materials, block->required("material")).members,
                           members_of(block->parameters.at("elset"), scope, &Scope::elements));
                } else if (block->keyword == "distribution" || block->keyword == "initialconditions") {
                    read_field(*block, scope);
                }
            }
        }
        if (!missing_.empty()) {
            warn(fmt::format("{}: passed over the nodes, elements or sets {}, which are named but do not exist",
                             files_.main().name, some_names(missing_)));
        }
    }

private:
    static void append(Members& members, const Members& more) {
        members.insert(members.end(), more.begin(), more.end());
    }

    Members members_of(const TextPiece& name, Scope& scope, FamilyOf kind, bool for_surface = false) {
        Family& family = scope.*kind;
        if (is_whole_number(name.text)) {
            if (const auto entry = family.by_number.find(name.integer()); entry != family.by_number.end()) {
                return {entry->second};
            }
        }
        if (const auto entry = family.sets.find(to_lower(name.text)); entry != family.sets.end()) {
            Set& set = entry->second;
            files_.expand(set.members.size(), name);
            set.is_part_of_surface = set.is_part_of_surface || for_surface;
            return set.members;
        }
        if (const std::size_t dot = name.text.find('.'); dot != std::string_view::npos && scope.name.empty()) {
            const auto instance = instances_.find(to_lower(name.part(0, dot).unquoted().text));
            if (instance != instances_.end() && !instance->first.empty()) {
                return members_of(name.part(dot + 1).unquoted(), *instance->second, kind, for_surface);
            }
        }
        missing_.emplace_back(name.text);
        return {};
    }

    /// The scope whose numbers a block uses. Files that were flattened by hand still name their former instance.
    Scope& source_of(const Block& block, Scope& scope) {
        if (!block.has("instance") || model_.scopes.size() == 1) {
            return scope;
        }
        const auto instance = instances_.find(to_lower(block.required("instance")));
        if (instance == instances_.end()) {
            block.place.fail("there is no instance " + excerpt(block.value("instance")));
        }
        return *instance->second;
    }

    void read_set(const Block& block, Scope& scope, FamilyOf kind) {
        Scope& source = source_of(block, scope);
        Members members;
        if (block.keyword == "nset" && block.has("elset")) {
            for (const std::size_t element : members_of(block.parameters.at("elset"), source, &Scope::elements)) {
                for (const PointId node : model_.nodes_of(model_.elements[element])) {
                    if (node != PointId::none()) {
                        files_.expand(1, block.place);
                        members.push_back(node.index());
                    }
                }
            }
        }
        for (const TextPiece& line : block.lines) {
            line.split(',', fields_);
            if (block.has("generate")) {
                add_range(line, source.*kind, members);
                continue;
            }
            for (const TextPiece& field : fields_) {
                if (!field.empty()) {
                    append(members, members_of(field, source, kind));
                }
            }
        }
        Set& set = set_named((scope.*kind).sets, block.required(block.keyword));
        append(set.members, members);
        set.is_internal = block.has("internal");
    }

    /// First, last and step. The range may have gaps, and be far longer than the mesh.
    void add_range(const TextPiece& line, const Family& family, Members& members) {
        if (fields_.size() < 2 || fields_.size() > 3) {
            line.fail("a line of GENERATE has the first number, the last, and perhaps a step");
        }
        const std::int64_t first = fields_[0].integer();
        const std::int64_t last = fields_[1].integer();
        const std::int64_t step = fields_.size() == 3 ? fields_[2].integer() : 1;
        if (first < 0 || last < first || step < 1) {
            line.fail(fmt::format("there is no range from {} to {} in steps of {}", first, last, step));
        }
        const auto steps = static_cast<std::size_t>((last - first) / step);
        files_.expand(std::min(steps + 1, family.by_number.size()), line);
        if (steps >= family.by_number.size()) {
            for (const auto& [number, member] : family.by_number) {
                if (number >= first && number <= last && (number - first) % step == 0) {
                    members.push_back(member);
                }
            }
            return;
        }
        for (std::size_t i = 0; i <= steps; ++i) {
            const auto entry = family.by_number.find(first + static_cast<std::int64_t>(i) * step);
            if (entry != family.by_number.end()) {
                members.push_back(entry->second);
            }
        }
    }

    void read_surface(const Block& block, Scope& scope) {
        const bool of_nodes = equal_ignoring_case(block.value("type"), "node");
        Set& surface = set_named(of_nodes ? scope.node_surfaces : scope.surfaces, block.required("name"));
        for (const TextPiece& line : block.lines) {
            line.split(',', fields_);
            if (fields_.empty() || fields_[0].empty()) { // The outside of the whole model.
                files_.expand(model_.elements.size(), line);
                for (std::size_t element = 0; element < model_.elements.size() && !of_nodes; ++element) {
                    add_face(element, line.part(0, 0), surface);
                }
            } else if (of_nodes) {
                append(surface.members, members_of(fields_[0], scope, &Scope::nodes, true));
            } else {
                for (const std::size_t element : members_of(fields_[0], scope, &Scope::elements, true)) {
                    add_face(element, fields_.size() > 1 ? fields_[1] : line.part(0, 0), surface);
                }
            }
        }
    }

    /// A solid has the faces S1, S2, ..., and a shell the two sides SPOS and SNEG, which are one polygon.
    void add_face(std::size_t index, const TextPiece& face, Set& surface) const {
        const Element& element = model_.elements[index];
        const std::string name = to_lower(face.text);
        if (element.is_solid()) {
            const std::size_t position = name.size() == 2 && name[0] == 's' ? name[1] - '1' : outer_faces;
            if (!name.empty() && position >= element.shape->faces.size()) {
                face.fail(fmt::format("element {} is a {}, whose faces are S1 to S{}, not {}", element.number,
                                      element.shape->name, element.shape->faces.size(), excerpt(face.text)));
            }
            surface.members.push_back(index * faces_per_element + position);
        } else if (element.shape != nullptr && (name.empty() || name == "spos" || name == "sneg")) {
            surface.members.push_back(index * faces_per_element);
        }
    }

    /// Each line names nodes or elements and gives their values. One that names none gives the default.
    void read_field(const Block& block, Scope& scope) {
        const bool is_temperature = block.keyword == "initialconditions";
        const bool at_nodes = is_temperature || equal_ignoring_case(block.value("location"), "node");
        const std::size_t count = at_nodes ? model_.nodes.size() : model_.elements.size();
        const FamilyOf kind = at_nodes ? &Scope::nodes : &Scope::elements;
        Field& field = model_.fields[is_temperature ? "temperature" : block.required("name")];
        std::vector<double> values;
        for (const TextPiece& line : block.lines) {
            line.split(',', fields_);
            if (fields_.empty()) {
                continue;
            }
            if (field.width == 0 || is_temperature) { // Further temperatures are those through a shell.
                fields_.resize(is_temperature ? 2 : std::max<std::size_t>(fields_.size(), 2), fields_[0].part(0, 0));
            }
            if (field.width == 0) {
                files_.expand(count * (fields_.size() - 1), block.place);
                field = {at_nodes, fields_.size() - 1};
                field.values.resize(count * field.width, std::numeric_limits<double>::quiet_NaN());
            }
            if (fields_.size() != field.width + 1 || field.at_nodes != at_nodes) {
                note(fmt::format("{}: the distribution {} is not used, since its lines differ in length",
                                 files_.main().name, excerpt(block.value("name"))));
                model_.fields.erase(is_temperature ? "temperature" : block.value("name"));
                return;
            }
            values.clear();
            for (const TextPiece& value : std::span(fields_).subspan(1)) {
                values.push_back(value.empty() ? 0 : value.real());
            }
            const Members members =
                fields_[0].empty() ? all_of(scope, kind, count) : members_of(fields_[0], scope, kind);
            files_.expand(members.size() * field.width, block.place);
            for (const std::size_t member : members) {
                std::ranges::copy(values, &field.values[member * field.width]);
            }
        }
    }

    /// The outer scope has all `count` of the model.
    Members all_of(const Scope& scope, FamilyOf kind, std::size_t count) const {
        const bool is_outer = &scope == &model_.scopes.back();
        Members members(is_outer ? count : (scope.*kind).by_number.size());
        std::iota(members.begin(), members.end(), is_outer ? 0 : (scope.*kind).first);
        return members;
    }

    Model& model_;
    FileSet& files_;
    std::map<std::string, Scope*> instances_;
    std::vector<TextPiece> fields_;
    std::vector<std::string> missing_;
};

} // namespace

void read_sets(Model& model, FileSet& files) {
    SetReader(model, files).read();
}

} // namespace polyvem::formats::abaqus
