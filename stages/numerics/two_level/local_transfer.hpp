#pragma once

#include "stages/numerics/higher_order/matrix.hpp"

#include <cstdint>
#include <span>
#include <vector>

namespace polyvem::solvers {

/// A sparse matrix T that gives a cell's unknowns from others. It is scratch for one thread.
class LocalTransfer {
public:
    struct Entry {
        std::uint32_t row;
        std::uint32_t column;
        double weight;
    };

    /// Makes it zero, with so many columns.
    void start(std::size_t columns) {
        columns_ = columns;
        entries_.clear();
    }
    void add(std::size_t row, std::size_t column, double weight) {
        entries_.push_back({static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(column), weight});
    }

    // What these return lasts until the next call. S is symmetric.

    /// T' S T
    MatrixView transform(MatrixView matrix) {
        return transposed_times(turned_.transpose_of(transposed_times(matrix, product_)), product_);
    }
    /// The diagonal of T' S T.
    std::span<const double> diagonal(MatrixView matrix) {
        const MatrixView half = transposed_times(matrix, product_);
        const MatrixRef sums = turned_.zeros(1, columns_);
        for (const auto& [row, column, weight] : entries_) {
            sums(0, column) += weight * half(column, row);
        }
        return sums[0];
    }

private:
    MatrixView transposed_times(MatrixView matrix, MatrixScratch& room) const;

    std::size_t columns_ = 0;
    std::vector<Entry> entries_;
    MatrixScratch product_;
    MatrixScratch turned_;
};

} // namespace polyvem::solvers
