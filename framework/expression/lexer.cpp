#include "framework/expression/lexer.hpp"

#include "framework/support/text.hpp"

#include <algorithm>
#include <charconv>

namespace polyvem::expression {
namespace {

struct Spelling {
    std::string_view typed;
    std::string_view plain;
};

// Where one begins another, the longer stands first.
constexpr Spelling symbols[] = {
    {"**", "^"},  {".*", "*"},  {"./", "/"},  {".^", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="},
    {"~=", "!="}, {"&&", "&&"}, {"||", "||"}, {"&", "&&"}, {"|", "||"},  {"!", "!"},   {"~", "!"},   {"<", "<"},
    {">", ">"},   {"+", "+"},   {"-", "-"},   {"*", "*"},  {"/", "/"},   {"^", "^"},   {"(", "("},   {")", ")"},
    {",", ","},   {"−", "-"},   {"–", "-"},   {"‐", "-"},  {"‑", "-"},   {"×", "*"},   {"·", "*"},   {"⋅", "*"},
    {"∙", "*"},   {"∗", "*"},   {"÷", "/"},   {"∕", "/"},  {"⁄", "/"},   {"≤", "<="},  {"⩽", "<="},  {"≥", ">="},
    {"⩾", ">="},  {"≠", "!="},  {"∧", "&&"},  {"∨", "||"}, {"¬", "!"}};
constexpr Spelling keywords[] = {{"and", "&&"}, {"or", "||"}, {"not", "not"}};
/// With the italic letters that come of copying from a PDF.
constexpr Spelling glyphs[] = {{"π", "pi"}, {"𝜋", "pi"}, {"√", "sqrt"}, {"𝑥", "x"}, {"𝑦", "y"}, {"𝑧", "z"}};
constexpr Spelling superscripts[] = {{"⁰", "0"}, {"¹", "1"}, {"²", "2"}, {"³", "3"}, {"⁴", "4"}, {"⁵", "5"},
                                     {"⁶", "6"}, {"⁷", "7"}, {"⁸", "8"}, {"⁹", "9"}, {"⁻", "-"}};
constexpr Spelling blanks[] = {{" "},      {"\t"},     {"\r"},     {"\n"},     {"\u00a0"}, {"\u2002"},
                               {"\u2003"}, {"\u2009"}, {"\u200a"}, {"\u200b"}, {"\u202f"}, {"\ufeff"}};
constexpr Spelling mistakes[] = {{"=<", "'=<' is written '<='"},
                                 {"=>", "'=>' is written '>='"},
                                 {"=", "a single '=' is not an operator; compare with '=='"},
                                 {"%", "'%' is not an operator; a remainder is mod(a, b)"},
                                 {"?", "'?' is not an operator; a choice is if(condition, a, b)"},
                                 {"[", "only round brackets group"},
                                 {"{", "only round brackets group"},
                                 {";", "unexpected ';'; arguments are separated by commas"},
                                 {"\\", "unexpected '\\'; write sin(pi*x), not LaTeX"}};

bool is_decimal_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

class Lexer {
public:
    explicit Lexer(const Source& source) : source_(source) {}

    Token next() {
        while (take(blanks) != nullptr) {
        }
        const std::size_t start = position_;
        if (rest().empty()) {
            return {Token::Kind::end, {}, start};
        }
        if (is_decimal_digit(peek()) || (peek() == '.' && is_decimal_digit(peek(1)))) {
            return read_number();
        }
        if (const Spelling* symbol = take(symbols)) {
            return {Token::Kind::symbol, symbol->plain, start};
        }
        if (const Spelling* glyph = take(glyphs)) {
            return {Token::Kind::name, glyph->plain, start};
        }
        if (find(superscripts) != nullptr) {
            return read_superscript();
        }
        if (letter_size() > 0) {
            return read_name();
        }
        refuse_character();
    }

private:
    std::string_view rest() const { return source_.text.substr(position_); }
    char peek(std::size_t ahead = 0) const { return ahead < rest().size() ? rest()[ahead] : '\0'; }
    std::string_view text_since(std::size_t start) const { return source_.text.substr(start, position_ - start); }

    const Spelling* find(std::span<const Spelling> spellings) const {
        const auto stands_here = [&](const Spelling& spelling) { return rest().starts_with(spelling.typed); };
        const auto found = std::find_if(spellings.begin(), spellings.end(), stands_here);
        return found == spellings.end() ? nullptr : &*found;
    }

    const Spelling* take(std::span<const Spelling> spellings) {
        const Spelling* found = find(spellings);
        position_ += found != nullptr ? found->typed.size() : 0;
        return found;
    }

    /// The bytes of the letter that stands here, or 0. Two-byte characters cover Greek and accented letters.
    std::size_t letter_size() const {
        const char byte = peek();
        if ((byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_') {
            return 1;
        }
        const bool is_letter = !rest().empty() && character_size(rest()) == 2 && find(symbols) == nullptr &&
                               find(superscripts) == nullptr && find(blanks) == nullptr && find(glyphs) == nullptr;
        return is_letter ? 2 : 0;
    }

    Token read_name() {
        const std::size_t start = position_;
        while (const std::size_t size = is_decimal_digit(peek()) ? 1 : letter_size()) {
            position_ += size;
        }
        for (const Spelling& keyword : keywords) {
            if (equal_ignoring_case(text_since(start), keyword.typed)) {
                return {Token::Kind::symbol, keyword.plain, start};
            }
        }
        return {Token::Kind::name, text_since(start), start};
    }

    std::string read_digits() {
        std::string digits;
        while (is_decimal_digit(peek()) || (peek() == '_' && !digits.empty() && is_decimal_digit(peek(1)))) {
            if (peek() != '_') {
                digits += peek();
            }
            ++position_;
        }
        return digits;
    }

    /// "e-3" for E-3 or Fortran's D-3; nothing if the letter begins a name instead.
    std::string read_exponent() {
        const std::size_t start = position_;
        if (std::string_view("eEdD").find(peek()) == std::string_view::npos) {
            return "";
        }
        ++position_;
        const Spelling* symbol = take(symbols);
        const std::string sign(symbol != nullptr ? symbol->plain : "+");
        if ((sign == "+" || sign == "-") && is_decimal_digit(peek())) {
            return "e" + sign + read_digits();
        }
        position_ = start;
        return "";
    }

    Token read_number() {
        const std::size_t start = position_;
        std::string plain = read_digits();
        if (peek() == '.') {
            ++position_;
            plain += '.' + read_digits();
        }
        plain += read_exponent();
        return number_token(Token::Kind::number, plain, start);
    }

    Token read_superscript() {
        const std::size_t start = position_;
        std::string plain;
        while (const Spelling* digit = take(superscripts)) {
            plain += digit->plain;
        }
        return number_token(Token::Kind::superscript, plain, start);
    }

    Token number_token(Token::Kind kind, const std::string& plain, std::size_t start) const {
        Token token{kind, text_since(start), start};
        const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), token.number);
        if (error != std::errc() || end != plain.data() + plain.size()) {
            const bool out_of_range = error == std::errc::result_out_of_range;
            source_.fail(start, out_of_range ? "this number is outside the range of a double" : "this is not a number");
        }
        return token;
    }

    [[noreturn]] void refuse_character() const {
        if (const Spelling* mistake = find(mistakes)) {
            source_.fail(position_, std::string(mistake->plain));
        }
        const std::size_t size = character_size(rest());
        if (size == 0 || static_cast<unsigned char>(peek()) < ' ') {
            source_.fail(position_, "unexpected byte, which is not text in UTF-8");
        }
        source_.fail(position_, "unexpected character '" + std::string(rest().substr(0, size)) + "'");
    }

    const Source& source_;
    std::size_t position_ = 0;
};

} // namespace

std::vector<Token> tokenize(const Source& source) {
    Lexer lexer(source);
    std::vector<Token> tokens;
    do {
        tokens.push_back(lexer.next());
    } while (tokens.back().kind != Token::Kind::end);
    return tokens;
}

} // namespace polyvem::expression
