#include "stages/mesh/formats/tokenizer.hpp"

#include "framework/support/error.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <set>

namespace polyvem::formats {
namespace {

bool is_blank(char character) {
    return static_cast<unsigned char>(character) <= ' ';
}

bool is_line_end(char character) {
    return character == '\n' || character == '\r';
}

} // namespace

Tokenizer::Tokenizer(const InputFile& file, std::size_t first, std::size_t last)
    : file_(&file),
      next_(file.bytes.data() + std::min(first, file.bytes.size())),
      end_(file.bytes.data() + std::min(last, file.bytes.size())) {}

void Tokenizer::skip_blanks() {
    do {
        while (next_ != end_ && is_blank(*next_)) {
            ++next_;
        }
    } while (next_ != end_ && (*next_ == '#' || *next_ == '/') && skip_comment());
}

bool Tokenizer::skip_comment() {
    const std::string_view rest(next_, remaining());
    if (rest.starts_with('#') || rest.starts_with("//")) {
        next_ = std::find_if(next_, end_, is_line_end);
        return true;
    }
    if (rest.starts_with("/*") && !skip_past("*/")) {
        fail("this comment is never closed");
    }
    return rest.starts_with("/*");
}

bool Tokenizer::ends_number(const char* position) const {
    return position == end_ || is_blank(*position) ||
           std::string_view("(){};#/").find(*position) != std::string_view::npos;
}

bool Tokenizer::at_end() {
    skip_blanks();
    return next_ == end_;
}

bool Tokenizer::at_line_end() {
    do {
        while (next_ != end_ && is_blank(*next_) && !is_line_end(*next_)) {
            ++next_;
        }
    } while (skip_comment());
    return next_ == end_ || is_line_end(*next_);
}

char Tokenizer::peek() {
    return at_end() ? '\0' : *next_;
}

bool Tokenizer::accept(char symbol) {
    const bool found = peek() == symbol;
    next_ += found ? 1 : 0;
    return found;
}

void Tokenizer::expect(char symbol) {
    if (!accept(symbol)) {
        fail_expecting(fmt::format("'{}'", symbol));
    }
}

bool Tokenizer::accept(std::string_view keyword) {
    Tokenizer ahead = *this;
    const bool found = equal_ignoring_case(ahead.word(), keyword);
    if (found) {
        next_ = ahead.next_;
    }
    return found;
}

void Tokenizer::expect(std::string_view keyword) {
    if (!accept(keyword)) {
        fail_expecting(excerpt(keyword));
    }
}

void Tokenizer::expect_end(std::string_view last_item) {
    if (!at_end()) {
        fail_expecting(fmt::format("the end of the file after the last {} that its header counts", last_item));
    }
}

std::string_view Tokenizer::word(std::string_view stops) {
    skip_blanks();
    const char* first = next_;
    while (next_ != end_ && !is_blank(*next_) && stops.find(*next_) == std::string_view::npos) {
        ++next_;
    }
    return {first, next_};
}

std::string_view Tokenizer::literal_word() {
    const char* first = std::find_if_not(next_, end_, is_blank);
    next_ = std::find_if(first, end_, is_blank);
    return {first, next_};
}

std::string_view Tokenizer::quoted_word(std::string_view stops) {
    if (!accept('"')) {
        return word(stops);
    }
    const char* first = next_;
    next_ = std::find_if(next_, end_, [](char character) { return character == '"' || is_line_end(character); });
    if (next_ == end_ || *next_ != '"') {
        fail("the closing quote is missing");
    }
    return {first, next_++};
}

std::string_view Tokenizer::line() {
    const std::string_view text(next_, std::find_if(next_, end_, is_line_end));
    next_ += text.size();
    next_ += next_ != end_ && *next_ == '\r' ? 1 : 0;
    next_ += next_ != end_ && *next_ == '\n' ? 1 : 0;
    return text;
}

bool Tokenizer::skip_past(std::string_view text) {
    const std::size_t found = std::string_view(next_, remaining()).find(text);
    if (found != std::string_view::npos) {
        next_ += found + text.size();
    }
    return found != std::string_view::npos;
}

void Tokenizer::set_binary(std::endian order) {
    binary_ = true;
    order_ = order;
}

std::string_view Tokenizer::raw_bytes(std::size_t size) {
    if (size > remaining()) {
        fail(fmt::format("the file stops short: {} more bytes are needed and {} are left", size, remaining()));
    }
    next_ += size;
    return {next_ - size, size};
}

void Tokenizer::fail(const std::string& cause) const {
    const std::string_view before(file_->bytes.data(), next_);
    if (binary_) {
        throw InputError({file_->name}, fmt::format("near byte {}: {}", before.size(), cause));
    }
    const char line_end = before.find('\n') == std::string_view::npos ? '\r' : '\n';
    throw InputError({file_->name, 1 + std::count(before.begin(), before.end(), line_end)}, cause);
}

void Tokenizer::fail_expecting(std::string_view what) {
    if (at_end()) {
        fail(fmt::format("expected {}, but the file stops short", what));
    }
    const std::string_view found = word();
    const bool has_comma = what.ends_with("number") && found.find(',') != std::string_view::npos;
    fail(fmt::format("expected {}, found {}{}", what, excerpt(found),
                     has_comma ? "; write a decimal point, not a comma, and separate numbers with blanks" : ""));
}

std::string excerpt(std::string_view text) {
    constexpr std::size_t longest = 40;
    std::string shown = "'";
    for (const char character : text.substr(0, longest)) {
        const auto code = static_cast<unsigned char>(character);
        shown += code >= ' ' && code <= '~' ? std::string(1, character) : fmt::format("\\x{:02x}", code);
    }
    return shown + (text.size() > longest ? "...'" : "'");
}

std::string some_names(const std::vector<std::string>& names) {
    constexpr std::size_t most_shown = 8;
    std::set<std::string_view> seen;
    std::vector<std::string> shown;
    for (const std::string& name : names) {
        if (seen.insert(name).second && shown.size() < most_shown) {
            shown.push_back(excerpt(name));
        }
    }
    const std::size_t hidden = seen.size() - shown.size();
    return join(shown, ", ") + (hidden > 0 ? " and " + std::to_string(hidden) + " more" : "");
}

} // namespace polyvem::formats
