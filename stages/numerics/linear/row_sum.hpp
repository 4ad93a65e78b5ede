#pragma once

#include "stages/components/dofs.hpp"
#include "stages/numerics/linear/distinct.hpp"

#include <vector>

namespace polyvem::solvers {

/// Adds up sparse rows. It is scratch for one thread.
class RowSum {
public:
    explicit RowSum(std::size_t columns) : sums_(columns), distinct_(columns) {
        std::fill(sums_.begin(), sums_.end(), 0.0);
    }

    /// Calls `terms(add)`, which calls `add(column, value)` at most `most` times. Returns the columns in the order in
    /// which they first came; each is to be taken before the next call.
    template <class Terms>
    std::span<const DofId> collect(std::size_t most, const Terms& terms) {
        columns_.resize(std::max(columns_.size(), most));
        DofId* next = columns_.data();
        terms([&next, sums = sums_.data()](DofId column, double value) {
            *next++ = column;
            sums[column.index()] += value;
        });
        return distinct_({columns_.data(), next});
    }

    double take(DofId column) { return std::exchange(sums_[column], 0.0); }

private:
    DofVector sums_;
    Distinct<DofId> distinct_;
    std::vector<DofId> columns_;
};

} // namespace polyvem::solvers
