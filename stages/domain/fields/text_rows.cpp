#include "stages/domain/fields/text_rows.hpp"

#include "framework/support/error.hpp"
#include "framework/support/text.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace polyvem::fields {

void TextRows::fail(const std::string& cause) const {
    throw InputError({*file_, line_}, cause);
}

void TextRows::skip_blanks() {
    while (rest_.starts_with(' ') || (rest_.starts_with('\t') && separator_ != '\t')) {
        rest_.remove_prefix(1);
    }
}

std::string_view TextRows::take_entry() {
    const auto ends_entry = [&](char c) { return c == '\n' || c == separator_ || (separator_ == ' ' && c == '\t'); };
    const auto end_from = [&](std::size_t start) {
        return static_cast<std::size_t>(std::find_if(rest_.begin() + start, rest_.end(), ends_entry) - rest_.begin());
    };
    std::size_t closing = 0;
    if (rest_.starts_with('"')) {
        closing = rest_.find('"', 1);
        while (closing != std::string_view::npos && rest_.substr(closing).starts_with("\"\"")) {
            closing = rest_.find('"', closing + 2);
        }
        if (closing == std::string_view::npos) {
            fail("a quote is never closed");
        }
        next_line_ += std::count(rest_.begin(), rest_.begin() + closing, '\n');
    }
    const std::size_t end = end_from(closing);
    const std::string_view entry = trim(rest_.substr(0, end));
    rest_.remove_prefix(end);
    return closing > 0 && entry.size() == closing + 1 ? trim(entry.substr(1, closing - 1)) : entry;
}

bool TextRows::next() {
    entries_.clear();
    while (entries_.empty() && !rest_.empty()) {
        line_ = next_line_;
        const std::string_view start = rest_;
        for (skip_blanks(); !rest_.empty() && rest_.front() != '\n'; skip_blanks()) {
            entries_.push_back(take_entry());
            rest_.remove_prefix(rest_.starts_with(separator_) ? 1 : 0);
        }
        whole_row_ = trim(start.substr(0, start.size() - rest_.size()));
        rest_.remove_prefix(rest_.empty() ? 0 : 1);
        ++next_line_;
        while (!entries_.empty() && entries_.back().empty()) {
            entries_.pop_back();
        }
    }
    return !entries_.empty();
}

std::optional<WrittenNumber> read_written_number(std::string_view entry) {
    constexpr std::array<std::string_view, 8> missing = {"", "NA", "N/A", "n/a", "#N/A", "#NV", "#DIV/0!", "#NUM!"};
    if (std::ranges::count(missing, entry) > 0) {
        return WrittenNumber{NAN};
    }
    if (const bool is_true = equal_ignoring_case(entry, "true"); is_true || equal_ignoring_case(entry, "false")) {
        return WrittenNumber{is_true ? 1.0 : 0.0};
    }
    double sign = 1;
    for (const std::string_view prefix : {"+", "-", "−"}) {
        if (entry.starts_with(prefix)) {
            entry.remove_prefix(prefix.size());
            sign = prefix == "+" ? 1 : -1;
            break;
        }
    }
    std::array<char, 128> plain; // NOLINT(cppcoreguidelines-pro-type-member-init)
    if (entry.size() > plain.size() || entry.starts_with('-') || entry.ends_with(',')) {
        return std::nullopt;
    }
    WrittenNumber number{};
    for (std::size_t i = 0; i < entry.size(); ++i) {
        plain[i] = entry[i] == 'D' || entry[i] == 'd' ? 'e' : entry[i]; // Fortran's exponent.
        if (entry[i] == '.' || entry[i] == ',') {
            plain[i] = '.';
            number.decimal_mark = entry[i];
            number.may_be_grouped = i >= 1 && i <= 3 && entry.size() == i + 4 && entry.front() != '0' &&
                                    entry.find_first_not_of("0123456789", i + 1) == std::string_view::npos;
        }
    }
    const auto [last, problem] = fast_float::from_chars(plain.data(), plain.data() + entry.size(), number.value);
    if (problem != std::errc() || last != plain.data() + entry.size()) {
        return std::nullopt;
    }
    number.value *= sign;
    return number;
}

bool is_remark(std::string_view row) {
    return row.starts_with('#') && !read_written_number(row.substr(0, row.find_first_of(";,\t ")));
}

} // namespace polyvem::fields
