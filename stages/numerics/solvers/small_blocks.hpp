#pragma once

#include "stages/numerics/linear/vectors.hpp"

#include <span>
#include <vector>

namespace polyvem::solvers {

/// Cholesky factors of many small blocks that no entry links, as a smoother has them. MUMPS would spend its time on
/// bookkeeping and use one thread.
class SmallBlocks {
public:
    static constexpr std::size_t largest = 2000; ///< In unknowns.

    /// Block i has the free `unknowns` from `starts[i]` to `starts[i + 1]`.
    SmallBlocks(const SparseMatrix& matrix, const DofMask& fixed, std::span<const DofId> unknowns,
                std::span<const std::size_t> starts);

    /// The unknowns of the blocks that proved not to be clearly definite.
    const std::vector<DofId>& left_out() const { return left_out_; }

    /// Sets `out` on the other blocks.
    void solve(const DofVector& in, DofVector& out) const;

private:
    /// Some blocks as L D L^T, with the columns of L below its unit diagonal.
    struct Batch {
        std::vector<DofId> unknowns; ///< In the order of elimination.
        std::vector<double> inverse_pivots;
        std::vector<int> starts;
        std::vector<int> rows;
        std::vector<double> values;

        /// Stays empty unless they are clearly definite.
        void factorize(const SparseMatrix& matrix, const DofMask& fixed, std::span<const DofId> members,
                       Column<DofId, int>& place);
        void solve(std::span<double> x) const;
    };

    std::vector<Batch> batches_;
    std::vector<DofId> left_out_;
};

} // namespace polyvem::solvers
