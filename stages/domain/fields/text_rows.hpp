#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem::fields {

/// The rows of a text, cut into entries. Rows that are empty are passed over.
class TextRows {
public:
    /// The separator ' ' stands for any run of spaces and tabs. The text begins after `lines_before` of the file.
    TextRows(std::string_view text, char separator, const std::string& file, std::int64_t lines_before)
        : rest_(text), separator_(separator), file_(&file), next_line_(lines_before + 1) {}

    /// False at the end.
    bool next();

    /// Without blanks and quotes round them, and without the empty ones at the end of the row.
    const std::vector<std::string_view>& entries() const { return entries_; }
    std::string_view whole_row() const { return whole_row_; }
    char separator() const { return separator_; }
    std::int64_t line() const { return line_; }
    [[noreturn]] void fail(const std::string& cause) const;

private:
    void skip_blanks();
    std::string_view take_entry();

    std::string_view rest_;
    char separator_;
    const std::string* file_;
    std::int64_t next_line_;
    std::int64_t line_ = 0;
    std::string_view whole_row_;
    std::vector<std::string_view> entries_;
};

struct WrittenNumber {
    double value;
    char decimal_mark = 0;       ///< 0 if it has none.
    bool may_be_grouped = false; ///< The mark could as well set off thousands, as in 1,234.
};

/// With a decimal point or comma, or TRUE or FALSE. NaN for what programs write where a number is missing; nothing for
/// other text.
std::optional<WrittenNumber> read_written_number(std::string_view entry);

/// Whether the row begins with a # that is not part of a spreadsheet's word for a missing number.
bool is_remark(std::string_view row);

} // namespace polyvem::fields
