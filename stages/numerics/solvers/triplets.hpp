#pragma once

#include "stages/numerics/solvers/kind.hpp"

#include <cstdint>
#include <vector>

namespace polyvem::solvers {

/// A square matrix as a list of entries, of which those in the same place add up. Unless it is general, it lists only
/// the lower triangle. Rows and columns count from 1, as MUMPS wants them.
struct Triplets {
    Kind kind = Kind::general;
    std::int32_t size = 0;
    std::vector<std::int32_t> rows;
    std::vector<std::int32_t> columns;
    std::vector<double> values;

    /// These count from 0.
    void add(std::int64_t row, std::int64_t column, double value) {
        rows.push_back(static_cast<std::int32_t>(row + 1));
        columns.push_back(static_cast<std::int32_t>(column + 1));
        values.push_back(value);
    }

    /// Calls `visit(row, column, value)` in both triangles, counting from 0.
    template <class Visit>
    void for_each_entry(const Visit& visit) const {
        for (std::size_t i = 0; i < values.size(); ++i) {
            visit(rows[i] - 1, columns[i] - 1, values[i]);
            if (kind != Kind::general && rows[i] != columns[i]) {
                visit(columns[i] - 1, rows[i] - 1, values[i]);
            }
        }
    }
};

} // namespace polyvem::solvers
