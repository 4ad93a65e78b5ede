#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace polyvem::fields {

/// "K_2" is the component 2 of K.
struct ComponentName {
    std::string_view field;
    std::size_t component = 0;

    static std::optional<ComponentName> read(std::string_view name) {
        const std::size_t cut = name.rfind('_');
        if (cut == std::string_view::npos) {
            return std::nullopt;
        }
        ComponentName parts{name.substr(0, cut)};
        const char* end = name.data() + name.size();
        const auto [last, problem] = std::from_chars(name.data() + cut + 1, end, parts.component);
        return problem == std::errc() && last == end ? std::optional(parts) : std::nullopt;
    }
};

} // namespace polyvem::fields
