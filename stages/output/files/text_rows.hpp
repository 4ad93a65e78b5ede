#pragma once

#include "framework/support/atomic_file.hpp"
#include "framework/support/function_ref.hpp"

#include <cstdint>
#include <string>

namespace polyvem {

/// Writes `append_row(row, text)` for each row in turn; the text is made in parallel.
void write_text_rows(AtomicFile& file, std::size_t rows, FunctionRef<void(std::size_t, std::string&)> append_row);

/// A number and the character after it. A real has the fewest digits that give it back.
void append_real(std::string& text, double value, char after);
void append_integer(std::string& text, std::int64_t value, char after);

} // namespace polyvem
