#pragma once

#include "stages/mesh/formats/input_file.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem::formats {

/// A line or a field that knows its place in a file. It serves formats whose separators and comments are not those of
/// the Tokenizer.
struct TextPiece {
    const InputFile* file = nullptr;
    std::string_view text; ///< Within the file's bytes.

    bool empty() const { return text.empty(); }
    TextPiece part(std::size_t first, std::size_t size = std::string_view::npos) const {
        return {file, text.substr(first, size)};
    }
    /// Without blanks at either end.
    TextPiece trimmed() const;
    /// Also without the quotes around it.
    TextPiece unquoted() const;
    /// Removes the first line, and gives it without its end.
    TextPiece take_line();
    /// The unquoted fields, without the empty ones at the end. Double quotes protect separators.
    void split(char separator, std::vector<TextPiece>& fields) const;

    /// Whether it begins as a number does.
    bool looks_numeric() const;
    /// The whole piece has to be the number.
    std::int64_t integer() const;
    double real() const;
    /// A real whose digits count towards the precision of `digits`.
    double coordinate(Tokenizer& digits) const;

    [[noreturn]] void fail(const std::string& cause) const;
};

} // namespace polyvem::formats
