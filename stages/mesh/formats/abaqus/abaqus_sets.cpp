// The blocks that refer to nodes and elements: by number, by the name of a set, or as INSTANCE.NAME.

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/abaqus/abaqus_model.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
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
    SetReader(Model& model, FileSet& files, FunctionRef<bool(std::size_t)> lies_outside)
        : model_(model), files_(files), lies_outside_(lies_outside) {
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
                if (block->keyword == "surface" && !block->has("combine")) {
                    read_surface(*block, scope);
                } else if (block->keyword.ends_with("section")) {
                    append(set_named(model_.materials, block->required("material")).members,
                           members_of(block->parameters.at("elset"), scope, &Scope::elements));
                } else if (block->keyword == "distribution" || block->keyword == "initialconditions") {
                    read_field(*block, scope);
                }
            }
            for (const Block* block : scope.blocks) {
                if (block->keyword == "surface" && block->has("combine")) {
                    combine_surfaces(*block, scope);
                }
            }
        }
        if (!missing_.empty()) {
            warn(fmt::format(
                "{}: passed over the nodes, elements, sets or surfaces {}, which are named but do not exist",
                files_.main().name, some_names(missing_)));
        }
    }

private:
    static void append(Members& members, const Members& more) {
        members.insert(members.end(), more.begin(), more.end());
    }

    /// Splits INSTANCE.NAME; null if it is not that. Either may be in quotes and have dots, and the outermost quotes
    /// of a field are gone already.
    std::pair<Scope*, TextPiece> within_instance(const TextPiece& name, const Scope& scope) {
        const auto bare = [](TextPiece piece) {
            piece.text.remove_prefix(piece.text.starts_with('"') ? 1 : 0);
            piece.text.remove_suffix(piece.text.ends_with('"') ? 1 : 0);
            return piece.unquoted();
        };
        std::pair<Scope*, TextPiece> found{nullptr, name};
        for (std::size_t dot = 0;
             scope.name.empty() && (dot = name.text.find('.', dot + 1)) != std::string_view::npos;) {
            files_.expand(dot / 16, name);
            const auto instance = instances_.find(to_lower(bare(name.part(0, dot)).text));
            if (instance != instances_.end() && !instance->first.empty()) {
                found = {instance->second, bare(name.part(dot + 1))};
                if (name.text.substr(dot + 1).starts_with('"')) {
                    break;
                }
            }
        }
        return found;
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
        if (const auto [instance, own_name] = within_instance(name, scope); instance != nullptr) {
            return members_of(own_name, *instance, kind, for_surface);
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

    /// Its members, sorted and each once, and whether they are nodes.
    std::pair<Members, bool> surface_named(const TextPiece& name, Scope& scope) {
        for (const bool of_nodes : {false, true}) {
            const Sets& sets = of_nodes ? scope.node_surfaces : scope.surfaces;
            if (const auto entry = sets.find(to_lower(name.text)); entry != sets.end()) {
                files_.expand(entry->second.members.size(), name);
                Members members = entry->second.members;
                std::ranges::sort(members);
                members.erase(std::unique(members.begin(), members.end()), members.end());
                return {std::move(members), of_nodes};
            }
        }
        if (const auto [instance, own_name] = within_instance(name, scope); instance != nullptr) {
            return surface_named(own_name, *instance);
        }
        missing_.emplace_back(name.text);
        return {};
    }

    void combine_surfaces(const Block& block, Scope& scope) {
        std::vector<Members> operands;
        std::array<bool, 2> has_kind{}; // Faces, and nodes.
        for (const TextPiece& line : block.lines) {
            line.split(',', fields_);
            for (const TextPiece& name : fields_) {
                auto [members, of_nodes] = surface_named(name, scope);
                has_kind[of_nodes ? 1 : 0] |= !members.empty();
                operands.push_back(std::move(members));
            }
        }
        if (has_kind[0] && has_kind[1]) {
            block.place.fail("a surface of nodes cannot be combined with one of faces");
        }
        const std::string operation = to_lower(block.value("combine"));
        Members& result = set_named(has_kind[1] ? scope.node_surfaces : scope.surfaces, block.required("name")).members;
        if (operation == "union") {
            for (const Members& operand : operands) {
                append(result, operand);
            }
        } else if (operation == "intersection" && operands.size() == 2) {
            std::ranges::set_intersection(operands[0], operands[1], std::back_inserter(result));
        } else if (operation == "difference" && operands.size() == 2) {
            std::ranges::set_difference(operands[0], operands[1], std::back_inserter(result));
        } else {
            block.place.fail("COMBINE is the UNION of surfaces, or the INTERSECTION or DIFFERENCE of two");
        }
    }

    /// A solid has the faces S1, S2, ..., and a shell the two sides SPOS and SNEG, which are one polygon. No name
    /// stands for all that lie outside.
    void add_face(std::size_t index, const TextPiece& face, Set& surface) {
        const Element& element = model_.elements[index];
        const std::size_t first = index * faces_per_element;
        const std::string name = to_lower(face.text);
        if (element.is_solid() && name.empty()) {
            for (std::size_t member = first; member < first + element.shape->faces.size(); ++member) {
                if (lies_outside_(member)) {
                    files_.expand(1, face);
                    surface.members.push_back(member);
                }
            }
        } else if (element.is_solid()) {
            const std::size_t position = name.size() == 2 && name[0] == 's' ? name[1] - '1' : faces_per_element;
            if (position >= element.shape->faces.size()) {
                face.fail(fmt::format("element {} is a {}, whose faces are S1 to S{}, not {}", element.number,
                                      element.shape->name, element.shape->faces.size(), excerpt(face.text)));
            }
            surface.members.push_back(first + position);
        } else if (element.shape != nullptr && (name.empty() || name == "spos" || name == "sneg")) {
            surface.members.push_back(first);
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
            if (fields_.empty() || !field.why_left_out.empty()) {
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
                field.why_left_out = "its lines differ in length";
                return;
            }
            values.clear();
            try {
                for (const TextPiece& value : std::span(fields_).subspan(1)) {
                    values.push_back(value.empty() ? 0 : value.real());
                }
            } catch (const InputError& error) {
                field.why_left_out = error.what();
                return;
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
    FunctionRef<bool(std::size_t)> lies_outside_;
    std::map<std::string, Scope*> instances_;
    std::vector<TextPiece> fields_;
    std::vector<std::string> missing_;
};

} // namespace

void read_sets(Model& model, FileSet& files, FunctionRef<bool(std::size_t)> lies_outside) {
    SetReader(model, files, lies_outside).read();
}

} // namespace polyvem::formats::abaqus
