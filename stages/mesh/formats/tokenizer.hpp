#pragma once

#include "framework/support/vec3.hpp"
#include "stages/mesh/formats/binary.hpp"
#include "stages/mesh/formats/input_file.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem::formats {

/// Reads words, numbers and raw bytes from a file, in any locale. Blanks, line ends of any kind and comments (`#`, `//`
/// and `/* */`) separate tokens. Every failure is an InputError with the file and the line.
class Tokenizer {
public:
    explicit Tokenizer(const InputFile& file) : Tokenizer(file, 0, file.bytes.size()) {}
    Tokenizer(const InputFile& file, std::size_t first, std::size_t last);

    /// Whether nothing but blanks and comments is left.
    bool at_end();
    /// The same for the current line.
    bool at_line_end();
    /// The first character of the next token; 0 at the end.
    char peek();
    bool accept(char symbol);
    void expect(char symbol);
    /// Whole words, in any letter case.
    bool accept(std::string_view keyword);
    void expect(std::string_view keyword);
    /// Requires the end of the file, which should come after `last_item`.
    void expect_end(std::string_view last_item);

    /// Up to a blank or one of `stops`.
    std::string_view word(std::string_view stops = {});
    /// Up to a blank, even if it begins like a comment.
    std::string_view literal_word();
    /// Between double quotes on one line, or else a word.
    std::string_view quoted_word(std::string_view stops = {});
    /// The rest of the line as it stands; its end is consumed.
    std::string_view line();
    /// Moves behind the next `text`; false if there is none.
    bool skip_past(std::string_view text);

    std::int64_t integer();
    /// Also 1.0D+00, and nan or inf.
    double real();
    /// A real whose printed digits count towards `precision`.
    double coordinate();
    /// Three finite coordinates.
    Vec3 point();
    /// The relative rounding that the digits of the coordinates so far suggest.
    double precision() const;

    /// Reads how many `things` follow and checks that the rest of the file can hold them.
    std::size_t count(std::string_view things, std::size_t least_bytes_each = 2);
    std::size_t checked_count(std::int64_t promised, std::string_view things, std::size_t least_bytes_each) const;
    /// Reads the number of one of `count` things that are numbered from `first`, and gives its position.
    std::size_t index(std::string_view thing, std::size_t count, std::int64_t first = 0);

    /// From here on the file holds raw numbers, so failures give the byte instead of the line.
    void set_binary(std::endian order);
    bool is_binary() const { return binary_; }
    std::endian byte_order() const { return order_; }
    std::string_view raw_bytes(std::size_t size);
    template <class Stored>
    Stored raw() {
        return load_number<Stored>(raw_bytes(sizeof(Stored)).data(), order_);
    }

    /// Goes on with a part of a file alone. The digits of the coordinates so far still count.
    void move_to(const InputFile& file, std::string_view part) {
        file_ = &file;
        next_ = part.data();
        end_ = part.data() + part.size();
    }

    std::string_view rest() const { return {next_, end_}; }
    const InputFile& file() const { return *file_; }
    std::size_t remaining() const { return static_cast<std::size_t>(end_ - next_); }

    [[noreturn]] void fail(const std::string& cause) const;
    /// "expected WHAT, found" the next token.
    [[noreturn]] void fail_expecting(std::string_view what);

private:
    void skip_blanks();
    bool skip_comment();
    bool ends_number(const char* position) const;
    double unusual_real();

    const InputFile* file_;
    const char* next_;
    const char* end_;
    int most_digits_ = 0;
    bool binary_ = false;
    std::endian order_ = std::endian::little;
};

/// A piece of a file in quotes, cut short and made printable, for messages.
std::string excerpt(std::string_view text);
/// The first few as excerpts, each once: "'a', 'b' and 7 more".
std::string some_names(const std::vector<std::string>& names);

/// Nothing unless the whole word is a number.
std::optional<double> to_real(std::string_view word);

} // namespace polyvem::formats
