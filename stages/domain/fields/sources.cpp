#include "stages/domain/fields/sources.hpp"

#include "framework/expression/source.hpp"
#include "framework/support/text.hpp"
#include "stages/numerics/fields/component_name.hpp"
#include "stages/numerics/fields/names.hpp"
#include "stages/numerics/fields/scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

namespace polyvem::fields {
namespace {

std::vector<MeshArray> arrays_of(const Mesh& mesh) {
    std::vector<MeshArray> arrays;
    for (const bool on_points : {false, true}) {
        for (const Mesh::Data& data : on_points ? mesh.point_data : mesh.element_data) {
            arrays.push_back({&data, on_points});
        }
    }
    return arrays;
}

std::vector<MeshArray> arrays_called(const Mesh& mesh, std::string_view name) {
    std::vector<MeshArray> found = arrays_of(mesh);
    std::erase_if(found, [&](const MeshArray& array) { return array.data->name != name; });
    if (const std::optional<ComponentName> parts = ComponentName::read(name); parts && found.empty()) {
        for (const MeshArray& array : arrays_of(mesh)) {
            if (array.data->name == parts->field && array.data->width > std::max<std::size_t>(parts->component, 1)) {
                found.push_back({array.data, array.on_points, parts->component});
            }
        }
    }
    return found;
}

std::string list_of_arrays(const Mesh& mesh) {
    std::vector<std::string> entries;
    bool needs_other_name = false;
    for (const auto& [data, on_points, component] : arrays_of(mesh)) {
        entries.push_back(fmt::format("'{}' ({}{})", data->name, on_points ? "points" : "cells",
                                      data->width > 1 ? fmt::format(", {} components", data->width) : ""));
        needs_other_name = needs_other_name || !is_name(data->name) || is_built_in_name(data->name);
    }
    if (entries.empty()) {
        return "the mesh has no arrays";
    }
    return fmt::format("{} has the arrays {}{}", mesh.source, join(entries, ", "),
                       needs_other_name ? "; problem.fields gives an array a name that formulas can use" : "");
}

std::string more_than_one(const Mesh& mesh, const std::string& name) {
    return fmt::format("{} has more than one array '{}'; choose one under problem.fields, as in {{array: NAME, per: "
                       "cell}} or {{array: NAME, per: point}}",
                       mesh.source, name);
}

} // namespace

MeshArray find_array(const Mesh& mesh, const Declaration& declaration) {
    std::vector<MeshArray> found = arrays_called(mesh, declaration.array);
    const bool has_kind = declaration.entry.find("per") != nullptr;
    std::erase_if(found, [&](const MeshArray& array) { return has_kind && array.on_points != declaration.per_point; });
    if (found.size() != 1) {
        const char* kind = declaration.per_point ? "point " : "cell ";
        declaration.entry.find("array")->fail(found.empty()
                                                  ? fmt::format("there is no {}array '{}'; {}", has_kind ? kind : "",
                                                                declaration.array, list_of_arrays(mesh))
                                                  : more_than_one(mesh, declaration.array));
    }
    return found.front();
}

MeshArray find_array(const Mesh& mesh, const Mention& mention) {
    const std::vector<MeshArray> found = arrays_called(mesh, mention.name);
    if (found.empty()) {
        std::vector<std::string> names;
        for (const MeshArray& array : arrays_of(mesh)) {
            names.push_back(array.data->name);
        }
        refuse_unknown(mention, names, list_of_arrays(mesh));
    }
    if (found.size() > 1) {
        expression::Source{mention.formula, mention.origin}.fail(mention.position, more_than_one(mesh, mention.name));
    }
    return found.front();
}

const Declaration* declaration_for(const std::string& name, const std::vector<Declaration>& declarations) {
    auto found = std::ranges::find(declarations, name, &Declaration::name);
    if (const std::optional<ComponentName> parts = ComponentName::read(name); parts && found == declarations.end()) {
        found = std::ranges::find(declarations, parts->field, &Declaration::name);
    }
    return found != declarations.end() ? &*found : nullptr;
}

void require_file(const Declaration& declaration) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(declaration.file, ignored)) {
        declaration.entry.find("file")->fail("there is no file " + declaration.file);
    }
}

} // namespace polyvem::fields
