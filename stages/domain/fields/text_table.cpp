#include "stages/domain/fields/text_table.hpp"

#include "framework/support/function_ref.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <functional>
#include <numeric>

namespace polyvem::fields {
namespace {

constexpr std::size_t most_title_rows = 100;

/// The entries of a row as the names of columns. NumPy puts a # before them.
std::vector<std::string> names_in(const TextRows& row) {
    std::vector<std::string> names;
    for (std::string_view entry : row.entries()) {
        if (names.empty() && (entry == "#" || entry == "%") && row.entries().size() > 1 &&
            std::string_view(" \t").find(row.whole_row()[1]) != std::string_view::npos) {
            continue;
        }
        std::string& name =
            names.emplace_back(names.empty() && entry.starts_with("# ") ? trim(entry.substr(1)) : entry);
        for (std::size_t at = name.find("\"\""); at != std::string::npos; at = name.find("\"\"", at + 1)) {
            name.erase(at, 1);
        }
    }
    return names;
}

/// Reads a text with one separator.
class TableReader {
public:
    TableReader(const TextRows& rows, const Declaration& declaration)
        : rows_(rows), separator_(rows.separator()), declaration_(declaration) {}

    Table read() {
        if (!find_named_columns()) {
            find_first_numbers();
        }
        table_.first_line = rows_.line();
        const std::size_t entries = header_.empty() ? rows_.entries().size() : header_.size();
        table_.width = columns_.size();
        std::size_t count = 0;
        do {
            if (!is_remark(rows_.whole_row())) {
                read_row(entries);
                note_decimal_marks();
                ++count;
            }
        } while (rows_.next());
        table_.may_run_on = declaration_.columns.empty() && header_.size() <= 1 &&
                            (separator_ == ' ' || separator_ == '\t' || count == 1);
        refuse_possible_thousands();
        return std::move(table_);
    }

    std::size_t header_size() const { return header_.size(); }

private:
    bool has_header() const { return !header_.empty(); }

    /// As it is written, or else in any letter case.
    static std::vector<std::size_t> places_of(const std::string& name, const std::vector<std::string>& names) {
        std::vector<std::size_t> places;
        for (const bool exactly : {true, false}) {
            for (std::size_t i = 0; i < names.size(); ++i) {
                if (exactly ? names[i] == name : equal_ignoring_case(names[i], name)) {
                    places.push_back(i);
                }
            }
            if (!places.empty()) {
                break;
            }
        }
        return places;
    }

    static bool has_text(const TextRows& row) {
        return !std::ranges::all_of(row.entries(), [](auto entry) { return read_written_number(entry).has_value(); });
    }

    /// Over unnamed columns, pandas writes 0, 1 and so on, and nothing over the index.
    static bool is_header_of_pandas(TextRows row) {
        const std::vector<std::string_view>& entries = row.entries();
        for (std::size_t i = 0; i < entries.size(); ++i) {
            if (entries[i] != (i == 0 ? "" : std::to_string(i - 1))) {
                return false;
            }
        }
        return row.next() && !row.entries().front().empty();
    }

    /// A title such as "Run,2024" has a number too. But a header and more numbers follow it.
    static bool is_title(TextRows row, FunctionRef<bool(const TextRows&)> has_numbers) {
        constexpr int most_rows_to_header = 5;
        const auto is_number = [](std::string_view entry) { return !entry.empty() && read_written_number(entry); };
        for (int count = 0; count < most_rows_to_header && has_text(row) && row.next(); ++count) {
            if (row.entries().size() > 1 && !is_remark(row.whole_row()) &&
                std::ranges::none_of(row.entries(), is_number)) {
                return row.next() && has_numbers(row);
            }
        }
        return false;
    }

    /// The header is the last of the first rows that has the name, since a title may have it too.
    bool find_named_columns() {
        if (declaration_.columns.empty() || place_counted_by(declaration_.columns.front().text()) > 0) {
            return false;
        }
        const std::string& first = declaration_.columns.front().text();
        TextRows row = rows_;
        for (std::size_t count = 0; count < most_title_rows && row.next(); ++count) {
            const std::vector<std::string> names = row.whole_row() == first ? std::vector{first} : names_in(row);
            const bool may_be_header = header_.empty() || !read_written_number(first); // A year may also be a value.
            if (may_be_header && !places_of(first, names).empty()) {
                header_ = names;
                rows_ = row;
            }
        }
        if (header_.empty()) {
            return false;
        }
        for (const Node& column : declaration_.columns) {
            const std::vector<std::size_t> places = places_of(column.text(), header_);
            if (places.size() != 1) {
                refuse_column(column, places.empty() ? "no" : "more than one");
            }
            columns_.push_back(places.front());
        }
        do {
            if (!rows_.next()) {
                rows_.fail("no numbers follow the header; a row that begins with # is a remark, unless that entry is "
                           "in quotes");
            }
        } while (is_remark(rows_.whole_row()));
        return true;
    }

    [[noreturn]] void refuse_column(const Node& column, std::string_view how_many) const {
        column.fail(fmt::format("{} has {} column '{}'; {}", declaration_.file, how_many, column.text(),
                                header_.empty() ? "it has no header, so count the columns from 1"
                                                : fmt::format("its columns are {:.1000}", join(header_, ", "))));
    }

    /// For columns that are counted, or all: they begin with the first row that has numbers in them.
    void find_first_numbers() {
        const Node* unknown = nullptr;
        for (const Node& column : declaration_.columns) {
            if (const std::size_t place = place_counted_by(column.text()); place > 0) {
                columns_.push_back(place - 1);
            } else {
                unknown = unknown != nullptr ? unknown : &column;
            }
        }
        const auto is_written = [](std::string_view entry) { return !entry.empty() && read_written_number(entry); };
        const auto has_numbers = [&](const TextRows& row) {
            const std::vector<std::string_view>& entries = row.entries();
            const auto holds_one = [&](std::size_t column) {
                return column < entries.size() && is_written(entries[column]);
            };
            if (is_remark(row.whole_row())) {
                return false;
            }
            if (unknown != nullptr) {
                return is_written(entries.back()) || is_written(entries.front());
            }
            return columns_.empty() ? !has_text(row) : std::ranges::all_of(columns_, holds_one);
        };
        for (std::size_t count = 0;; ++count) {
            if (count == most_title_rows || !rows_.next()) {
                refuse_without_numbers(unknown);
            }
            if (has_numbers(rows_) && !is_header_of_pandas(rows_) && !is_title(rows_, has_numbers)) {
                break;
            }
            header_ = names_in(rows_);
            first_row_ = count == 0 ? header_ : first_row_;
        }
        if (header_.size() != rows_.entries().size() && unknown == nullptr) {
            header_.clear(); // It is a title.
        }
        if (unknown != nullptr) {
            refuse_column(*unknown, "no");
        }
        if (columns_.empty()) {
            take_all_columns();
        }
    }

    [[noreturn]] void refuse_without_numbers(const Node* unknown) {
        header_ = first_row_;
        if (!declaration_.columns.empty()) {
            refuse_column(unknown != nullptr ? *unknown : declaration_.columns.front(),
                          unknown != nullptr ? "no" : "no numbers in the");
        }
        throw InputError({declaration_.file}, "no row holds only numbers; of a table, name the 'column' to be read");
    }

    void take_all_columns() {
        const std::vector<std::string_view>& entries = rows_.entries();
        // A table need not begin in the sheet's first column.
        margin_ = std::ranges::find_if_not(entries, &std::string_view::empty) - entries.begin();
        columns_.resize(entries.size() - margin_);
        std::iota(columns_.begin(), columns_.end(), margin_);
        if (has_header() && columns_.size() > 1 && separator_ != ' ') {
            declaration_.entry.fail(
                fmt::format("name the 'column' of {} to be read: {:.1000}", declaration_.file, join(header_, ", ")));
        }
    }

    void read_row(std::size_t expected) {
        const std::vector<std::string_view>& entries = rows_.entries();
        if (separator_ == ' ' && declaration_.columns.empty()) {
            table_.width = entries.size() == table_.width ? table_.width : 0;
            std::ranges::for_each(entries, [&](std::string_view entry) { add(entry); });
            return;
        }
        // Under a header, empty entries at the end of a row are missing values, unless blanks separate them.
        const bool may_be_short = has_header() && separator_ != ' ';
        if (entries.size() > expected || (entries.size() < expected && !may_be_short) ||
            !std::all_of(entries.begin(), entries.begin() + std::min(margin_, entries.size()),
                         std::mem_fn(&std::string_view::empty))) {
            rows_.fail(fmt::format("this row has {}, which do not match the {} of {}",
                                   counted(std::ssize(entries), "entry", "entries"), expected,
                                   has_header() ? "the header" : "the first row"));
        }
        for (const std::size_t column : columns_) {
            add(column < entries.size() ? entries[column] : "");
        }
    }

    void add(std::string_view entry) {
        const std::optional<WrittenNumber> number = read_written_number(entry);
        if (!number) {
            rows_.fail(fmt::format("'{:.60}' is not a number; save plain numbers, without units or separators of "
                                   "thousands",
                                   entry));
        }
        if (number->decimal_mark != 0) {
            decimal_mark_ = decimal_mark_ != 0 ? decimal_mark_ : number->decimal_mark;
            if (number->decimal_mark != decimal_mark_) {
                rows_.fail(fmt::format("'{}' has a {}, but the decimal mark here is the {}; save plain numbers, "
                                       "without separators of thousands",
                                       entry, decimal_mark_ == '.' ? "comma" : "point",
                                       decimal_mark_ == '.' ? "point" : "comma"));
            }
            is_mark_certain_ = is_mark_certain_ || !number->may_be_grouped;
            example_ = entry;
        }
        table_.values.push_back(number->value);
    }

    /// Of all columns, while those that are read leave the mark in doubt.
    void note_decimal_marks() {
        if (is_mark_certain_) {
            return;
        }
        for (const std::string_view entry : rows_.entries()) {
            const char mark = read_written_number(entry).value_or(WrittenNumber{}).decimal_mark;
            has_point_ = has_point_ || mark == '.';
            has_comma_ = has_comma_ || mark == ',';
        }
    }

    /// Semicolons go with decimal commas, and all other separators with decimal points, unless a column has the other.
    void refuse_possible_thousands() const {
        if (decimal_mark_ != 0 && !is_mark_certain_ &&
            (decimal_mark_ != (separator_ == ';' ? ',' : '.') || (has_point_ && has_comma_))) {
            declaration_.entry.fail(fmt::format("in {}, '{}' may have a decimal mark or a separator of thousands; "
                                                "write 'decimal: {}', or save the numbers without that separator",
                                                declaration_.file, example_, decimal_mark_ == '.' ? "point" : "comma"));
        }
    }

    /// 0 unless the text is a whole number that can count a column.
    static std::size_t place_counted_by(const std::string& text) {
        constexpr std::size_t most_columns = 1000;
        std::size_t place = 0;
        const char* end = text.data() + text.size();
        return std::from_chars(text.data(), end, place).ptr == end && place <= most_columns ? place : 0;
    }

    TextRows rows_;
    char separator_;
    const Declaration& declaration_;

    std::vector<std::string> header_;
    std::vector<std::string> first_row_;
    std::vector<std::size_t> columns_;
    std::size_t margin_ = 0; ///< Empty columns on the left.

    char decimal_mark_ = declaration_.decimal_mark;
    bool is_mark_certain_ = declaration_.decimal_mark != 0;
    bool has_point_ = false;
    bool has_comma_ = false;
    std::string_view example_;
    Table table_;
};

} // namespace

Reading read_with_separator(const TextRows& rows, const Declaration& declaration) {
    TableReader reader(rows, declaration);
    try {
        Table table = reader.read();
        return {std::move(table), reader.header_size()};
    } catch (const InputError&) {
        return {{}, reader.header_size(), std::current_exception()};
    }
}

} // namespace polyvem::fields
