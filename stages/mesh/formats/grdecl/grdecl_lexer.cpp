#include "stages/mesh/formats/grdecl/grdecl_lexer.hpp"

#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::formats::grdecl {
namespace {

bool is_gap(char character) {
    return static_cast<unsigned char>(character) <= ' ';
}

bool begins_with_letter(std::string_view text) {
    return !text.empty() && ((text[0] >= 'A' && text[0] <= 'Z') || (text[0] >= 'a' && text[0] <= 'z'));
}

} // namespace

std::string in_capitals(std::string_view text) {
    std::string result(text);
    for (char& character : result) {
        character = character >= 'a' && character <= 'z' ? static_cast<char>(character - 'a' + 'A') : character;
    }
    return result;
}

void Lexer::skip_blanks() {
    TextPiece& rest = open_.back();
    while (!rest.empty()) {
        if (is_gap(rest.text.front())) {
            rest.text.remove_prefix(1);
        } else if (rest.text.starts_with("--")) {
            rest.take_line();
        } else {
            return;
        }
    }
}

void Lexer::skip_line() {
    open_.back().take_line();
}

/// With its quotes. A slash ends a number, but belongs to a path without quotes.
TextPiece Lexer::word() {
    TextPiece& rest = open_.back();
    const std::string_view text = rest.text;
    const bool is_number = rest.looks_numeric() && !text.starts_with("./") && !text.starts_with("../");
    char quote = 0;
    std::size_t size = 0;
    for (; size < text.size() && text[size] != '\n' && text[size] != '\r'; ++size) {
        const char character = text[size];
        if (quote != 0) {
            quote = character == quote ? '\0' : quote;
        } else if (character == '\'' || character == '"') {
            quote = character;
        } else if (is_gap(character) || (character == '-' && text.substr(size).starts_with("--")) ||
                   (character == '/' && (is_number || size + 1 == text.size() || is_gap(text[size + 1])))) {
            break;
        }
    }
    const TextPiece found = rest.part(0, size);
    rest.text.remove_prefix(size);
    return found;
}

TextPiece Lexer::keyword() {
    for (skip_blanks(); open_.back().empty() || open_.back().text.front() == '/'; skip_blanks()) {
        if (!open_.back().empty()) {
            skip_line();
        } else if (open_.size() > 1) {
            open_.pop_back();
        } else {
            return open_.back();
        }
    }
    keyword_ = word();
    if (!begins_with_letter(keyword_.unquoted().text)) {
        keyword_.fail("expected a keyword, found " + excerpt(keyword_.text));
    }
    return keyword_.unquoted();
}

std::optional<Run> Lexer::next_run() {
    skip_blanks();
    if (open_.back().empty()) {
        keyword_.fail(fmt::format("the file stops short: no '/' ends the data of {}", excerpt(keyword_.text)));
    }
    if (open_.back().text.front() == '/') {
        skip_line();
        return std::nullopt;
    }
    const TextPiece item = word();
    const std::size_t star = item.looks_numeric() || item.text == "*" ? item.text.find('*') : std::string_view::npos;
    if (star == std::string_view::npos) {
        return Run{item.unquoted()};
    }
    const std::int64_t count = star == 0 ? 1 : item.part(0, star).integer();
    if (count < 1) {
        item.fail("a repeat count is at least 1, found " + excerpt(item.text));
    }
    files_.expand(static_cast<std::size_t>(count), item);
    return Run{item.part(star + 1).unquoted(), static_cast<std::size_t>(count)};
}

std::vector<TextPiece> Lexer::record(std::size_t least) {
    constexpr std::size_t most_items = 32;
    std::vector<TextPiece> items;
    while (const std::optional<Run> run = next_run()) {
        if (run->count > most_items - items.size()) {
            keyword_.fail(fmt::format("a record of {} has too many items; is a '/' missing?", excerpt(keyword_.text)));
        }
        items.insert(items.end(), run->count, run->value);
    }
    if (!items.empty() && items.size() < least) {
        items.resize(least, items.front().part(0, 0));
    }
    return items;
}

bool Lexer::at_number() {
    skip_blanks();
    return open_.back().looks_numeric();
}

void Lexer::skip_data(bool (*is_keyword)(const std::string&)) {
    for (skip_blanks(); !open_.back().empty(); skip_blanks()) {
        const TextPiece before = open_.back();
        const TextPiece first = word();
        const TextPiece others = open_.back().take_line().trimmed();
        if (begins_with_letter(first.text) &&
            (others.empty() || others.text.starts_with("--") || is_keyword(in_capitals(first.text)))) {
            open_.back() = before;
            return;
        }
    }
}

void Lexer::skip_past(std::string_view last) {
    for (skip_blanks(); !open_.back().empty(); skip_blanks()) {
        if (equal_ignoring_case(word().text, last)) {
            return;
        }
        skip_line();
    }
    keyword_.fail(fmt::format("{} has no {} in this file", excerpt(keyword_.text), last));
}

void Lexer::include(const std::string& name, const TextPiece& place) {
    const InputFile& file = files_.include(name, place, open_.size());
    open_.push_back({&file, file.bytes});
}

} // namespace polyvem::formats::grdecl
