#include "stages/mesh/formats/foam_file.hpp"

#include "framework/support/text.hpp"

#include <fmt/core.h>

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

/// An empty binary list may have no brackets.
std::string_view FoamFile::raw_list(std::size_t item_size) {
    tokens_.set_binary(order_);
    const std::size_t count = tokens_.count("items", item_size);
    if (count == 0 && tokens_.peek() != '(') {
        return {};
    }
    tokens_.expect('(');
    const std::string_view bytes = tokens_.raw_bytes(count * item_size);
    if (tokens_.raw_bytes(1) != ")") {
        tokens_.fail("a binary list does not end where its count says; 'arch' in the header may give the wrong widths");
    }
    return bytes;
}

void FoamFile::read_labels(std::vector<std::int64_t>& labels, std::size_t most_uniform) {
    if (Tokenizer ahead = tokens_; !ahead.word(foam_punctuation).empty() && ahead.accept('{')) {
        const std::int64_t count = tokens_.integer();
        if (static_cast<std::size_t>(count) > most_uniform) {
            tokens_.fail(fmt::format("the list promises {} equal numbers; at most {} fit here", count, most_uniform));
        }
        tokens_.expect('{');
        labels.assign(static_cast<std::size_t>(count), tokens_.integer());
        tokens_.expect('}');
    } else if (binary_) {
        labels = load_numbers<std::int64_t>(raw_list(label_.size), label_, order_);
    } else {
        labels.clear();
        read_list("numbers", [&] { labels.push_back(tokens_.integer()); });
    }
}

std::vector<Vec3> FoamFile::read_vectors() {
    std::vector<Vec3> vectors;
    if (binary_) {
        const std::vector<double> numbers = load_numbers<double>(raw_list(3 * scalar_.size), scalar_, order_);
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

void FoamFile::read_dictionary(FunctionRef<void(std::string_view)> read_value) {
    tokens_.expect('{');
    while (!tokens_.accept('}')) {
        read_value(word());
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
