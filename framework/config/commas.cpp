#include "framework/config/commas.hpp"

#include "framework/config/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem {
namespace {

bool is_ascii_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

/// Whether the two were typed as digits, a comma and digits, with no point on either side.
bool could_be_one_number(const Node& left, const Node& right) {
    const std::string& whole = left.text();
    const std::string& decimals = right.text();
    if (whole.empty() || decimals.empty() || !is_ascii_digit(whole.back()) || !is_ascii_digit(decimals.front()) ||
        whole.find('.') != std::string::npos || decimals.find('.') != std::string::npos) {
        return false;
    }
    const auto comma_column = left.where.column + static_cast<std::int64_t>(count_characters(whole));
    return left.where.line == right.where.line && right.where.column == comma_column + 1;
}

std::string decimal_comma_cause(const Node& left, const Node& right) {
    return fmt::format("'{0},{1}' looks like a number with a decimal comma, but here a comma separates values: write "
                       "{0}.{1} (or {0}{1}, if the comma groups thousands)",
                       left.text(), right.text());
}

} // namespace

void check_brackets_balance(const Node& scalar, std::string_view source, std::size_t offset) {
    const std::string& text = scalar.text();
    if (std::count(text.begin(), text.end(), '(') <= std::count(text.begin(), text.end(), ')')) {
        return;
    }
    const std::string_view rest = source.substr(offset);
    const std::size_t cut = rest.find_first_of(",]}");
    if (cut != std::string_view::npos && rest[cut] == ',') {
        throw InputError(scalar.where, fmt::format("a comma cuts the formula off after '{}': inside {{...}} or [...], "
                                                   "put a formula with commas in quotes",
                                                   text));
    }
}

void check_not_decimals(const Node& value, const Node& next_key) {
    if (could_be_one_number(value, next_key)) {
        throw InputError(value.where, decimal_comma_cause(value, next_key));
    }
}

void check_no_number_is_split(const Node& list) {
    const std::vector<Node>& items = list.children();
    for (std::size_t i = 1; list.is_list() && i < items.size(); ++i) {
        const std::string& text = items[i].text();
        const bool leading_zero = text.size() > 1 && text[0] == '0' && is_ascii_digit(text[1]);
        if ((leading_zero || text.find(';') != std::string::npos) && could_be_one_number(items[i - 1], items[i])) {
            throw InputError(items[i - 1].where, decimal_comma_cause(items[i - 1], items[i]));
        }
    }
}

std::optional<CommaDoubt> find_doubtful_comma(const Node& node) {
    const std::vector<Node>& items = node.children();
    std::optional<CommaDoubt> doubt;
    bool spaced = false;
    for (std::size_t i = 1; node.is_list() && i < items.size(); ++i) {
        const Node& left = items[i - 1];
        const auto after_comma = left.where.column + static_cast<std::int64_t>(count_characters(left.text())) + 1;
        spaced = spaced || items[i].where.column > after_comma;
        if (!doubt && could_be_one_number(left, items[i])) {
            doubt = {left.where, decimal_comma_cause(left, items[i]) + ", or put a space after every comma"};
        }
    }
    if (doubt && spaced) {
        return doubt;
    }
    for (const Node& item : items) {
        if (std::optional<CommaDoubt> inner = find_doubtful_comma(item)) {
            return inner;
        }
    }
    return std::nullopt;
}

} // namespace polyvem
