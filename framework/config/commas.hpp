#pragma once

#include "framework/config/node.hpp"

#include <optional>
#include <string>
#include <string_view>

// Inside [...] and {...} every comma separates, also the one in `0,5` or in `max(x, y)`. These find out where the user
// meant otherwise.

namespace polyvem {

/// Refuses an unquoted scalar that a comma cut off inside its parentheses. It starts at `offset` in `source`.
void check_brackets_balance(const Node& scalar, std::string_view source, std::size_t offset);

/// Refuses a key that is the decimals of the value before it, as in {scale: 0,5}.
void check_not_decimals(const Node& value, const Node& next_key);

/// Refuses a list in which a comma certainly split a number, as in [0,05] or [1,000].
void check_no_number_is_split(const Node& list);

struct CommaDoubt {
    Location where;
    std::string cause;
};

/// A list at or below `node` like [0,5, 1], in which only some commas have a space after them. That may be meant, as in
/// [0,1, 0,1, 0,1], so it is for the reader of the list to refuse.
std::optional<CommaDoubt> find_doubtful_comma(const Node& node);

} // namespace polyvem
