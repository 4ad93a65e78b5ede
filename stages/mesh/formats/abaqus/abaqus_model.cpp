#include "stages/mesh/formats/abaqus/abaqus_model.hpp"

#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/abaqus/abaqus_elements.hpp"
#include "stages/mesh/formats/abaqus/abaqus_frame.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace polyvem::formats::abaqus {
namespace {

class InstancePlacer {
public:
    InstancePlacer(const Deck& deck, FileSet& files) : deck_(deck), files_(files), digits_(files.main()) {}

    Model place() {
        std::set<std::string> names;
        for (const Instance& instance : deck_.instances) {
            Scope& scope = model_.scopes.emplace_back(Scope{instance.header.value("name")});
            if (!names.insert(to_lower(scope.name)).second) {
                instance.header.place.fail("there are two instances with the name " + excerpt(scope.name));
            }
            take_blocks(part_of(instance.header).blocks, scope);
            take_blocks(instance.blocks, scope);
            read_scope(scope, frame_of_instance(instance.header));
        }
        take_blocks(deck_.blocks, model_.scopes.emplace_back());
        read_scope(model_.scopes.back(), {});
        model_.precision = digits_.precision();
        report();
        return std::move(model_);
    }

private:
    const Part& part_of(const Block& header) {
        const auto part = deck_.parts.find(to_lower(header.value("part")));
        if (part == deck_.parts.end()) {
            header.place.fail("there is no part " + excerpt(header.required("part")));
        }
        if (!placed_.insert(&part->second).second) {
            constexpr std::size_t numbers_of_block = 32;
            for (const Block& block : part->second.blocks) {
                files_.expand(numbers_of_block + block.place.text.size(), header.place);
                for (const TextPiece& line : block.lines) {
                    files_.expand(line.text.size() / 2 + 1, header.place);
                }
            }
        }
        return part->second;
    }

    static void take_blocks(const Blocks& blocks, Scope& scope) {
        for (const Block& block : blocks) {
            scope.blocks.push_back(&block);
        }
    }

    void read_scope(Scope& scope, const Frame& placement) {
        scope.nodes.first = model_.nodes.size();
        scope.elements.first = model_.elements.size();
        Frame system;
        for (const Block* block : scope.blocks) {
            if (block->keyword == "system") {
                system = frame_of_system(*block);
            } else if (block->keyword == "node") {
                read_nodes(*block, scope, system, placement);
            }
        }
        for (const Block* block : scope.blocks) {
            if (block->keyword == "element") {
                read_elements(*block, scope);
            }
        }
    }

    static std::int64_t number_in(const TextPiece& field) {
        constexpr std::int64_t largest = 99'999'999'999;
        const std::int64_t number = field.integer();
        if (number < 0 || number > largest) {
            field.fail(fmt::format("nodes and elements have numbers up to {}, not {}", largest, number));
        }
        return number;
    }

    void read_nodes(const Block& block, Scope& scope, const Frame& system, const Frame& placement) {
        const std::string kind = block.has("system") ? to_lower(block.value("system")) : "r";
        if (kind != "r" && kind != "c" && kind != "s") {
            block.place.fail("the system of nodes is R, C or S, not " + excerpt(block.value("system")));
        }
        Set* set = block.has("nset") ? &set_named(scope.nodes.sets, block.required("nset")) : nullptr;
        for (const TextPiece& line : block.lines) {
            line.split(',', fields_);
            if (fields_.empty()) {
                continue;
            }
            for (std::size_t i = 4; i < fields_.size(); ++i) { // The direction of a normal may follow.
                if (i >= 7 || (!fields_[i].empty() && std::fabs(fields_[i].real()) > 1.001)) {
                    line.fail(fmt::format("a node has a number and three coordinates, but this line has {} fields; "
                                          "write a decimal point, not a comma",
                                          fields_.size()));
                }
            }
            Vec3 given{0, 0, 0};
            for (std::size_t i = 1; i < std::min<std::size_t>(fields_.size(), 4); ++i) {
                given[static_cast<int>(i - 1)] = fields_[i].empty() ? 0 : fields_[i].coordinate(digits_);
            }
            const Node node{placement(system(to_rectangular(given, kind[0]))), number_in(fields_[0])};
            const auto [entry, is_new] = scope.nodes.by_number.emplace(node.number, model_.nodes.size());
            if (is_new) {
                model_.nodes.push_back(node);
            } else if (std::exchange(model_.nodes[entry->second], node).position != node.position) {
                moved_nodes_.push_back(std::to_string(node.number));
            }
            if (set != nullptr) {
                set->members.push_back(entry->second);
            }
        }
    }

    /// The fields of one element, from as many lines as it takes.
    void take_record(std::span<const TextPiece>& lines, const ElementType& type) {
        record_.clear();
        bool goes_on = true;
        while (goes_on && !lines.empty()) {
            lines.front().split(',', fields_);
            record_.insert(record_.end(), fields_.begin(), fields_.end());
            // Gmsh lists all nodes of higher orders under the name of a linear type, in full lines of 16 fields.
            const bool is_overlong = record_.size() > type.most_nodes + 1 && fields_.size() == 16;
            const bool may_go_on =
                type.shape == nullptr ? fields_.size() >= 8 : record_.size() <= type.most_nodes || is_overlong;
            goes_on = record_.size() <= type.least_nodes || (may_go_on && lines.front().text.ends_with(','));
            lines = lines.subspan(1);
        }
    }

    void read_elements(const Block& block, Scope& scope) {
        const std::string type_name = block.required("type");
        const ElementType type = element_type(type_name);
        if (type.shape == nullptr && !block.lines.empty()) {
            unknown_types_.push_back(type_name);
        }
        Set* set = block.has("elset") ? &set_named(scope.elements.sets, block.required("elset")) : nullptr;
        for (std::span<const TextPiece> lines = block.lines; !lines.empty();) {
            take_record(lines, type);
            if (record_.empty()) {
                continue;
            }
            Element element{type.shape, number_in(record_[0]), model_.element_nodes.size(), 0};
            if (type.shape != nullptr) {
                element.node_count = record_.size() - 1;
                if (element.node_count > type.most_nodes && !type.shape->has_higher_order_with(element.node_count)) {
                    element.node_count = type.most_nodes;
                    overlong_.push_back(std::to_string(element.number));
                }
                if (element.node_count < type.least_nodes) {
                    record_[0].fail(fmt::format("element {} has {} nodes, and one of the type {} has {}",
                                                element.number, element.node_count, excerpt(type_name),
                                                type.most_nodes));
                }
                add_nodes_of(element, scope);
            }
            if (!scope.elements.by_number.emplace(element.number, model_.elements.size()).second) {
                record_[0].fail(fmt::format("there are two elements with the number {}", element.number));
            }
            if (set != nullptr) {
                set->members.push_back(model_.elements.size());
            }
            model_.elements.push_back(element);
        }
    }

    /// Nodes beyond the corners are not used, and may be absent.
    void add_nodes_of(const Element& element, const Scope& scope) {
        for (const TextPiece& field : std::span(record_).subspan(1, element.shape->corners)) {
            const Scope* owner = &scope;
            TextPiece number = field;
            if (const std::size_t dot = field.text.rfind('.'); !field.looks_numeric() && dot != std::string::npos) {
                owner = &instance_named(field.part(0, dot).unquoted());
                number = field.part(dot + 1);
            }
            const auto node = owner->nodes.by_number.find(number.integer());
            if (node == owner->nodes.by_number.end()) {
                field.fail(fmt::format("element {} names node {}, which does not exist", element.number, number.text));
            }
            model_.element_nodes.emplace_back(node->second);
        }
        model_.element_nodes.resize(element.first_node + element.node_count, PointId::none());
    }

    const Scope& instance_named(const TextPiece& name) {
        files_.expand(model_.scopes.size(), name);
        const auto is_meant = [&](const Scope& scope) { return equal_ignoring_case(scope.name, name.text); };
        const auto scope = std::ranges::find_if(model_.scopes, is_meant);
        if (scope == model_.scopes.end()) {
            name.fail("there is no instance " + excerpt(name.text));
        }
        return *scope;
    }

    void report() const {
        const std::string& source = files_.main().name;
        std::vector<std::string> idle_parts;
        for (const auto& [key, part] : deck_.parts) {
            if (!placed_.contains(&part)) {
                idle_parts.push_back(part.name);
            }
        }
        if (!idle_parts.empty()) {
            note(fmt::format("{}: left out the parts {}, which have no instance", source, some_names(idle_parts)));
        }
        if (!unknown_types_.empty()) {
            warn(fmt::format("{}: left out the elements of the types {}, which are not known as solids or polygons",
                             source, some_names(unknown_types_)));
        }
        if (!overlong_.empty()) {
            warn(fmt::format("{}: the elements {} list more nodes than their type has; the first ones count", source,
                             some_names(overlong_)));
        }
        if (!moved_nodes_.empty()) {
            warn(fmt::format("{}: the nodes {} are given twice; the later position holds", source,
                             some_names(moved_nodes_)));
        }
    }

    const Deck& deck_;
    FileSet& files_;
    Tokenizer digits_;
    Model model_;
    std::set<const Part*> placed_;
    std::vector<std::string> unknown_types_;
    std::vector<std::string> overlong_;
    std::vector<std::string> moved_nodes_;
    std::vector<TextPiece> fields_;
    std::vector<TextPiece> record_;
};

} // namespace

Set& set_named(Sets& sets, const std::string& name) {
    return sets.try_emplace(to_lower(name), Set{name}).first->second;
}

Model place_instances(const Deck& deck, FileSet& files) {
    return InstancePlacer(deck, files).place();
}

} // namespace polyvem::formats::abaqus
