#pragma once

#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/text_piece.hpp"

#include <optional>
#include <string>
#include <vector>

namespace polyvem::formats::grdecl {

/// A value that stands so many times, as in 12*0.25. An empty one, as in 3*, asks for the default.
struct Run {
    TextPiece value;
    std::size_t count = 1;
};

/// Reads keywords and their records. A slash ends a record and its line, and two hyphens begin a comment.
class Lexer {
public:
    explicit Lexer(FileSet& files) : files_(files), open_{{&files.main(), files.main().bytes}} {}

    /// Empty at the end of the main file.
    TextPiece keyword();
    /// Nothing at the end of the record.
    std::optional<Run> next_run();
    /// A short record, with empty items up to `least`. It has none if it ends a list of records.
    std::vector<TextPiece> record(std::size_t least);

    bool at_number();
    void skip_line();
    /// Up to a line that has one word, or that begins with a word for which `is_keyword` holds.
    void skip_data(bool (*is_keyword)(const std::string&));
    /// Past a line that begins with this word.
    void skip_past(std::string_view last);

    void include(const std::string& name, const TextPiece& place);
    void leave_file() { open_.back().text.remove_prefix(open_.back().text.size()); }

private:
    void skip_blanks();
    TextPiece word();

    FileSet& files_;
    std::vector<TextPiece> open_; ///< What is left of each file that is being read.
    TextPiece keyword_;
};

std::string in_capitals(std::string_view text);

} // namespace polyvem::formats::grdecl
