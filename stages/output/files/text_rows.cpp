#include "stages/output/files/text_rows.hpp"

#include "framework/parallel/loops.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace polyvem {
namespace {

template <class Number>
void append_number(std::string& text, Number value, char after) {
    std::array<char, 32> digits;
    text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
    text += after;
}

} // namespace

void write_text_rows(AtomicFile& file, std::size_t rows, FunctionRef<void(std::size_t, std::string&)> append_row) {
    std::array<std::string, 32> texts;
    constexpr std::size_t rows_at_once = texts.size() * default_block;
    for (std::size_t start = 0; start < rows; start += rows_at_once) {
        for_each_block(std::min(rows_at_once, rows - start), default_block, [&](std::size_t first, std::size_t last) {
            for (std::size_t row = first; row < last; ++row) {
                append_row(start + row, texts[first / default_block]);
            }
        });
        for (std::string& text : texts) {
            file.write(text);
            text.clear();
        }
    }
}

void append_real(std::string& text, double value, char after) {
    append_number(text, value, after);
}

void append_integer(std::string& text, std::int64_t value, char after) {
    append_number(text, value, after);
}

} // namespace polyvem
