// Finds out what separates the entries of a text.

#include "framework/config/encoding.hpp"
#include "framework/support/text.hpp"
#include "stages/domain/fields/data_file.hpp"
#include "stages/domain/fields/text_table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::fields {
namespace {

/// Whether it stands outside quotes in most of the first rows, or in the last of them.
bool separates(char separator, std::string_view text) {
    constexpr std::size_t rows_to_see = 400;
    std::size_t rows = 0;
    std::size_t with_it = 0;
    bool in_last = false;
    for (std::size_t start = 0; start < text.size() && rows < rows_to_see;) {
        const std::string_view row = text.substr(start, text.find('\n', start) - start);
        start += row.size() + 1;
        if (trim(row).empty() || is_remark(row)) {
            continue;
        }
        bool quoted = false;
        in_last = std::ranges::any_of(row, [&](char c) {
            quoted = quoted != (c == '"');
            return c == separator && !quoted;
        });
        with_it += in_last ? 1 : 0;
        ++rows;
    }
    return in_last || 2 * with_it > rows;
}

/// A spreadsheet with decimal commas saves a single column without any semicolon, so 1,5 may be one number or two.
Reading choose_meaning_of_commas(Reading separating, Reading decimal, const Declaration& declaration) {
    if (declaration.decimal_mark == ',' && !decimal.failure) {
        return decimal;
    }
    if (separating.header_size > 1) {
        return separating;
    }
    if (separating.failure) {
        return decimal.failure && decimal.header_size == 0 ? std::move(separating) : std::move(decimal);
    }
    if (decimal.failure || decimal.table.first_line > separating.table.first_line) {
        return separating;
    }
    if (decimal.header_size == 1 && declaration.columns.empty()) {
        return decimal;
    }
    declaration.entry.fail(fmt::format("the commas in {} may separate columns or be decimal marks; write 'decimal: "
                                       "point' for the first, or 'decimal: comma' for the second",
                                       declaration.file));
}

Reading best_reading(std::string_view text, const Declaration& declaration) {
    constexpr std::string_view announcement = "sep=";
    if (text.starts_with(announcement) && text.find('\n') == announcement.size() + 1) {
        const char separator = text[announcement.size()];
        return read_with_separator({text.substr(announcement.size() + 2), separator, declaration.file, 1}, declaration);
    }
    const auto with = [&](char separator) {
        return read_with_separator({text, separator, declaration.file, 0}, declaration);
    };
    if (separates(';', text)) {
        return with(';');
    }
    if (separates('\t', text)) {
        Reading by_tabs = with('\t');
        if (!by_tabs.failure || by_tabs.header_size > 1) {
            return by_tabs;
        }
        Reading by_blanks = with(' '); // Programs mix tabs and spaces.
        return by_blanks.failure ? std::move(by_tabs) : std::move(by_blanks);
    }
    if (!separates(',', text)) {
        return with(' ');
    }
    return declaration.decimal_mark == '.' ? with(',') : choose_meaning_of_commas(with(','), with(' '), declaration);
}

} // namespace

Table read_text_table(std::string_view bytes, const Declaration& declaration) {
    Reading reading = best_reading(decode_text(bytes, declaration.file), declaration);
    if (reading.failure) {
        std::rethrow_exception(reading.failure);
    }
    return std::move(reading.table);
}

} // namespace polyvem::fields
