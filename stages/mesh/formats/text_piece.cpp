#include "stages/mesh/formats/text_piece.hpp"

#include "framework/support/text.hpp"

#include <cmath>

namespace polyvem::formats {
namespace {

template <class Read>
auto read_whole_piece(const TextPiece& piece, Tokenizer& tokens, const Read& read) {
    if (!piece.looks_numeric() && !equal_ignoring_case(piece.text, "nan")) {
        piece.fail("expected a number, found " + (piece.empty() ? "nothing" : excerpt(piece.text)));
    }
    tokens.move_to(*piece.file, piece.text);
    const auto number = (tokens.*read)();
    if (tokens.remaining() > 0) {
        piece.fail("expected one number, found " + excerpt(piece.text));
    }
    return number;
}

} // namespace

TextPiece TextPiece::trimmed() const {
    std::string_view rest = text;
    while (!rest.empty() && static_cast<unsigned char>(rest.front()) <= ' ') {
        rest.remove_prefix(1);
    }
    while (!rest.empty() && static_cast<unsigned char>(rest.back()) <= ' ') {
        rest.remove_suffix(1);
    }
    return {file, rest};
}

TextPiece TextPiece::unquoted() const {
    const TextPiece piece = trimmed();
    const std::string_view bare = piece.text;
    const bool is_quoted = bare.size() >= 2 && bare.front() == bare.back() && (bare[0] == '"' || bare[0] == '\'');
    return is_quoted ? piece.part(1, bare.size() - 2).trimmed() : piece;
}

TextPiece TextPiece::take_line() {
    Tokenizer tokens(*file);
    tokens.move_to(*file, text);
    const TextPiece line{file, tokens.line()};
    text = tokens.rest();
    return line;
}

void TextPiece::split(char separator, std::vector<TextPiece>& fields) const {
    fields.clear();
    bool in_quotes = false;
    std::size_t first = 0;
    for (std::size_t i = 0; i <= text.size(); ++i) {
        if (i == text.size() || (text[i] == separator && !in_quotes)) {
            fields.push_back(part(first, i - first).unquoted());
            first = i + 1;
        } else if (text[i] == '"') {
            in_quotes = !in_quotes;
        }
    }
    while (!fields.empty() && fields.back().empty()) {
        fields.pop_back();
    }
}

bool TextPiece::looks_numeric() const {
    return !empty() && ((text[0] >= '0' && text[0] <= '9') || text[0] == '-' || text[0] == '+' || text[0] == '.');
}

std::int64_t TextPiece::integer() const {
    Tokenizer tokens(*file);
    return read_whole_piece(*this, tokens, &Tokenizer::integer);
}

double TextPiece::real() const {
    Tokenizer tokens(*file);
    return read_whole_piece(*this, tokens, &Tokenizer::real);
}

double TextPiece::coordinate(Tokenizer& digits) const {
    const double value = read_whole_piece(*this, digits, &Tokenizer::coordinate);
    if (!std::isfinite(value)) {
        fail("a coordinate is " + excerpt(text) + ", not a finite number");
    }
    return value;
}

void TextPiece::fail(const std::string& cause) const {
    Tokenizer tokens(*file);
    tokens.move_to(*file, text);
    tokens.fail(cause);
}

} // namespace polyvem::formats
