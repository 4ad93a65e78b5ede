#include "stages/numerics/fields/names.hpp"

#include "framework/expression/operation.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::fields {

bool is_among_in_any_case(std::string_view name, const std::vector<std::string>& names) {
    return std::ranges::any_of(names, [&](const std::string& other) { return equal_ignoring_case(name, other); });
}

/// Letters beyond ASCII count, so that a constant may be called κ.
bool is_name(std::string_view text) {
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    const auto fits = [&](char c) {
        return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0;
    };
    return !text.empty() && !is_digit(text.front()) && std::all_of(text.begin(), text.end(), fits);
}

bool is_built_in_name(std::string_view name) {
    const auto is_it = [&](const expression::Function& function) { return equal_ignoring_case(function.name, name); };
    return is_among_in_any_case(name, {"x", "y", "z", "pi", "π", "and", "or", "not"}) ||
           std::ranges::any_of(expression::functions(), is_it);
}

void note_hidden_arrays(const Mesh& mesh) {
    for (const auto* arrays : {&mesh.element_data, &mesh.point_data}) {
        for (const Mesh::Data& array : *arrays) {
            if (is_among_in_any_case(array.name, {"x", "y", "z", "nx", "ny", "nz", "pi"})) {
                note(fmt::format(
                    "{0}: in a formula, {1} is not the array '{1}'; problem.fields can give that another name",
                    mesh.source, array.name));
            }
        }
    }
}

} // namespace polyvem::fields
