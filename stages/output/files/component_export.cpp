#include "stages/output/files/component_export.hpp"

#include "framework/config/scalars.hpp"
#include "framework/pipeline/registry.hpp"
#include "stages/output/files/csv_table.hpp"

#include <fmt/core.h>

#include <map>

namespace polyvem {
namespace {

/// The components that some stage writes and that hold numbers, with the names of their fields.
std::map<std::string, std::vector<std::string>> exportable_components() {
    std::map<std::string, std::vector<std::string>> components;
    for (const Implementation& implementation : registry().implementations) {
        for (const auto& [type, mode] : implementation.accesses) {
            const std::string name(type->name);
            if (mode == Access::Mode::write && !components.contains(name)) {
                const std::shared_ptr<void> empty = type->create();
                for (const Field& field : type->fields(empty.get())) {
                    components[name].push_back(field.name);
                }
            }
        }
    }
    return components;
}

std::string matching_name(const Node& node, std::string_view wanted, const std::vector<std::string>& names,
                          std::string_view complaint) {
    for (const std::string& name : names) {
        if (equal_ignoring_case(name, wanted)) {
            return name;
        }
    }
    node.fail(fmt::format("{} '{}'; {}", complaint, wanted, suggest(wanted, names)));
}

/// Fields that can be columns of one table.
bool share_rows(const Field& a, const Field& b) {
    return a.entity == b.entity && a.items == b.items && a.offsets.data() == b.offsets.data();
}

/// A plugin may call its component anything.
std::string as_file_stem(std::string name) {
    std::replace(name.begin(), name.end(), '/', '_');
    return name;
}

} // namespace

ComponentExport ComponentExport::read(const Node& name) {
    const std::string_view text = trim(read_text(name));
    const std::size_t dot = text.find('.');
    const auto components = exportable_components();
    std::vector<std::string> names;
    names.reserve(components.size());
    for (const auto& [component, fields] : components) {
        names.push_back(component);
    }
    ComponentExport wanted{matching_name(name, text.substr(0, dot), names, "no component with numbers is called")};
    if (dot != std::string_view::npos) {
        wanted.field = matching_name(name, text.substr(dot + 1), components.at(wanted.component),
                                     wanted.component + " has no field");
    }
    return wanted;
}

std::vector<Field> ComponentExport::fields_in(const World& world) const {
    const AnyComponent* found = world.find(component);
    POLYVEM_ASSERT(found != nullptr);
    std::vector<Field> fields = found->fields();
    std::erase_if(fields, [&](const Field& each) { return !field.empty() && each.name != field; });
    return fields;
}

void ComponentExport::write_csv(const Topology& topology, const World& world, const RunContext& context) const {
    std::vector<std::vector<Field>> tables;
    for (const Field& each : fields_in(world)) {
        const auto table = std::find_if(tables.begin(), tables.end(),
                                        [&](const auto& columns) { return share_rows(columns.front(), each); });
        if (table != tables.end()) {
            table->push_back(each);
        } else if (each.items > 0 || !field.empty()) {
            tables.push_back({each});
        }
    }
    // The plain name goes to the first table that has a row for each entity.
    std::stable_partition(tables.begin(), tables.end(),
                          [](const auto& table) { return !table.front().entity.empty(); });
    for (const std::vector<Field>& table : tables) {
        const bool is_main = field.empty() && &table == &tables.front();
        const std::string stem = is_main ? component : component + '.' + table.front().name;
        write_csv_table(table, topology, context.file(as_file_stem(stem), ".csv"));
    }
}

void ComponentExport::add_to(VtuMesh& vtu, const Topology& topology, const World& world) const {
    for (const Field& each : fields_in(world)) {
        const auto fill = [each](auto id, double* values) {
            for (std::size_t part = 0; part < each.width; ++part) {
                values[part] = each.number(id.index(), part);
            }
        };
        const std::string name = component + '.' + each.name;
        const bool begins_with_vertices = each.entity == VertexKind::name || each.entity == DofKind::name;
        if (!each.offsets.empty()) {
            continue;
        }
        if (each.entity == CellKind::name && each.items == topology.cells().size()) {
            vtu.add_on_cells<double>(name, each.width, fill);
        } else if (begins_with_vertices && each.items >= topology.vertices().size()) {
            vtu.add_on_vertices<double>(name, each.width, fill);
        }
    }
}

} // namespace polyvem
