#include "stages/mesh/formats/openfoam/foam_file.hpp"

#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::formats {
namespace {

constexpr std::string_view foam_punctuation = "(){};";

} // namespace

FoamFile::FoamFile(const InputFile& file) : tokens_(file) {
    if (Tokenizer ahead = tokens_; !equal_ignoring_case(ahead.word(foam_punctuation), "FoamFile")) {
        return;
    }
    word();
    read_dictionary([&](std::string_view key) {
        if (key == "format") {
            binary_ = equal_ignoring_case(word(), "binary");
        } else if (key == "class") {
            class_name_ = word();
        } else if (key == "arch") {
            read_architecture(word());
        }
    });
}

/// "LSB;label=32;scalar=64"
void FoamFile::read_architecture(std::string_view architecture) {
    knows_widths_ = true;
    for (const std::string& part : split(architecture, ';')) {
        if (part == "MSB") {
            order_ = std::endian::big;
        } else if (part == "label=64") {
            label_.size = 8;
        } else if (part == "scalar=32") {
            scalar_.size = 4;
        } else if (part == "scalar=128") {
            tokens_.fail("numbers of 128 bits are not read; write the mesh as ascii");
        }
    }
}

std::string_view FoamFile::word() {
    return tokens_.quoted_word(foam_punctuation);
}

std::string FoamFile::name() {
    if (tokens_.peek() == '"') {
        return std::string(word());
    }
    Tokenizer ahead = tokens_;
    const std::string_view whole = ahead.word("{};");
    if (whole.starts_with('(') || std::ranges::count(whole, '(') != std::ranges::count(whole, ')')) {
        return std::string(word());
    }
    tokens_ = ahead;
    return std::string(whole);
}

std::vector<std::string> FoamFile::peek_words() const {
    Tokenizer ahead = tokens_;
    while (!ahead.word(foam_punctuation).empty()) { // The type and the count.
    }
    std::vector<std::string> words;
    if (ahead.accept('(') || ahead.accept('{')) {
        for (std::string_view word; !(word = ahead.quoted_word(foam_punctuation)).empty();) {
            words.emplace_back(word);
        }
    }
    return words;
}

void FoamFile::read_list(std::string_view things, FunctionRef<void()> read_item) {
    const bool is_counted = tokens_.peek() != '(';
    const std::size_t promised = is_counted ? tokens_.count(things, 1) : 0;
    if (is_counted && promised == 0 && tokens_.peek() != '(') {
        return;
    }
    tokens_.expect('(');
    std::size_t found = 0;
    for (; !tokens_.accept(')'); ++found) {
        read_item();
    }
    if (is_counted && found != promised) {
        tokens_.fail(fmt::format("the list promises {} {} and holds {}", promised, things, found));
    }
}

/// An empty binary list may have no brackets. Where the header gives no widths, the closing bracket shows them.
std::string_view FoamFile::raw_list(NumberType& type, std::size_t width) {
    tokens_.set_binary(order_);
    const std::size_t count =
        tokens_.count("items", width * (knows_widths_ ? type.size : std::min(type.size, std::size_t{4})));
    if (count == 0 && tokens_.peek() != '(') {
        return {};
    }
    tokens_.expect('(');
    const std::string_view rest = Tokenizer(tokens_).raw_bytes(tokens_.remaining());
    const auto ends_with_size = [&](std::size_t size) {
        const std::string_view after = rest.substr(std::min(count * width * size, rest.size()), 2);
        return after == ")" || after == ")\n" || after == ")\r" || after == ");";
    };
    if (const std::size_t other = type.size == 4 ? 8 : 4;
        !knows_widths_ && type.size > 1 && !ends_with_size(type.size) && ends_with_size(other)) {
        type.size = other;
    }
    const std::string_view bytes = tokens_.raw_bytes(count * width * type.size);
    if (tokens_.raw_bytes(1) != ")") {
        tokens_.fail("a binary list does not end where its count says; 'arch' in the header may give the wrong widths");
    }
    return bytes;
}

/// `List<label>` and the like.
void FoamFile::skip_list_type() {
    if (tokens_.peek() == 'L') {
        tokens_.skip_past(">");
    }
}

/// Reads `N {`, if that comes next.
std::optional<std::size_t> FoamFile::uniform_count(std::size_t most) {
    if (Tokenizer ahead = tokens_; ahead.word(foam_punctuation).empty() || !ahead.accept('{')) {
        return std::nullopt;
    }
    const std::int64_t count = tokens_.integer();
    if (static_cast<std::size_t>(count) > most) {
        tokens_.fail(fmt::format("the list promises {} equal numbers; at most {} fit here", count, most));
    }
    tokens_.expect('{');
    return static_cast<std::size_t>(count);
}

void FoamFile::skip_flags() {
    skip_list_type();
    if (uniform_count(SIZE_MAX)) {
        tokens_.skip_past("}");
    } else if (NumberType flag{NumberType::Kind::unsigned_integer, 1}; binary_) {
        raw_list(flag, 1);
    }
}

void FoamFile::read_value(std::vector<double>& values, std::size_t width) {
    const bool in_brackets = tokens_.accept('(');
    for (std::size_t i = 0; i < width; ++i) {
        values.push_back(tokens_.real());
    }
    if (in_brackets) {
        tokens_.expect(')');
    }
}

void FoamFile::read_values(std::vector<double>& values, std::size_t width, std::size_t most_uniform) {
    skip_list_type();
    if (const std::optional<std::size_t> count = uniform_count(most_uniform)) {
        std::vector<double> each;
        read_value(each, width);
        for (std::size_t i = 0; i < *count; ++i) {
            values.insert(values.end(), each.begin(), each.end());
        }
    } else if (binary_) {
        const std::string_view bytes = raw_list(scalar_, width);
        values = load_numbers<double>(bytes, scalar_, order_);
    } else {
        read_list("values", [&] { read_value(values, width); });
    }
}

void FoamFile::read_labels(std::vector<std::int64_t>& labels, std::size_t most_uniform) {
    skip_list_type();
    if (const std::optional<std::size_t> count = uniform_count(most_uniform)) {
        labels.assign(*count, tokens_.integer());
        tokens_.expect('}');
    } else if (binary_) {
        const std::string_view bytes = raw_list(label_, 1);
        labels = load_numbers<std::int64_t>(bytes, label_, order_);
    } else {
        labels.clear();
        read_list("numbers", [&] { labels.push_back(tokens_.integer()); });
    }
}

std::vector<Vec3> FoamFile::read_vectors() {
    std::vector<Vec3> vectors;
    if (binary_) {
        const std::string_view bytes = raw_list(scalar_, 3);
        const std::vector<double> numbers = load_numbers<double>(bytes, scalar_, order_);
        for (std::size_t i = 0; i < numbers.size(); i += 3) {
            vectors.push_back({numbers[i], numbers[i + 1], numbers[i + 2]});
        }
    } else {
        read_list("points", [&] {
            tokens_.expect('(');
            vectors.push_back(tokens_.point());
            tokens_.expect(')');
        });
    }
    return vectors;
}

double FoamFile::precision() const {
    return std::max(scalar_.precision(), tokens_.precision());
}

void FoamFile::read_dictionary(FunctionRef<void(std::string_view)> read_entry) {
    tokens_.expect('{');
    while (!tokens_.accept('}')) {
        read_entry(word());
        skip_value();
    }
}

void FoamFile::skip_to(std::string_view key) {
    while (word() != key) {
        if (tokens_.at_end()) {
            tokens_.fail_expecting(excerpt(key));
        }
        skip_value();
    }
}

/// Up to a semicolon, or to the end of an inner dictionary.
void FoamFile::skip_value() {
    const bool is_dictionary = tokens_.peek() == '{';
    for (int depth = 0;;) {
        if (tokens_.at_end() || (depth == 0 && (tokens_.peek() == '}' || tokens_.peek() == ')'))) {
            tokens_.fail_expecting("';'");
        }
        if (tokens_.accept('(') || tokens_.accept('{')) {
            ++depth;
        } else if (tokens_.accept(')') || tokens_.accept('}')) {
            if (--depth == 0 && is_dictionary) {
                tokens_.accept(';');
                return;
            }
        } else if (!tokens_.accept(';')) {
            word();
        } else if (depth == 0) {
            return;
        }
    }
}

} // namespace polyvem::formats
