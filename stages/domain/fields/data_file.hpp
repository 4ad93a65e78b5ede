#pragma once

#include "stages/components/fields.hpp"

#include <cstdint>
#include <string_view>
#include <vector>

namespace polyvem::fields {

/// The numbers of a data file, row by row. A missing one is NaN.
struct Table {
    std::vector<double> values;
    std::size_t width = 0;       ///< Of a row; 0 if the rows differ.
    bool may_run_on = false;     ///< It may as well be one long list, broken into lines.
    std::int64_t first_line = 0; ///< Of the numbers, in a text.
};

/// Text, CSV or NumPy's .npy, whatever the file is called. An InputError for what can be read in two ways.
Table read_data_file(std::string_view bytes, const Declaration& declaration);

Table read_text_table(std::string_view bytes, const Declaration& declaration);
Table read_npy(std::string_view bytes, const std::string& file);

} // namespace polyvem::fields
