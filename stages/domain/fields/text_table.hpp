#pragma once

#include "stages/domain/fields/data_file.hpp"
#include "stages/domain/fields/text_rows.hpp"

#include <exception>

namespace polyvem::fields {

/// What comes of reading a text with one separator.
struct Reading {
    Table table;
    std::size_t header_size = 0; ///< 0 if no header was found.
    std::exception_ptr failure;
};

/// Passes over titles, finds the columns of the declaration, and reads their numbers.
Reading read_with_separator(const TextRows& rows, const Declaration& declaration);

} // namespace polyvem::fields
