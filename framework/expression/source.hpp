#pragma once

#include "framework/expression/formula.hpp"

#include <cstddef>
#include <string>
#include <string_view>

namespace polyvem::expression {

/// The text of a formula, and where it was written.
struct Source {
    std::string_view text;
    const FormulaOrigin& origin;

    /// An InputError that shows the text with a caret under the character at this byte.
    [[noreturn]] void fail(std::size_t position, const std::string& cause) const;
};

/// The bytes of the UTF-8 character that `text` begins with; 0 if it begins with none.
std::size_t character_size(std::string_view text);

} // namespace polyvem::expression
