#pragma once

#include "stages/numerics/solvers/triplets.hpp"

#include <memory>
#include <span>

namespace polyvem::solvers {

/// The factors of one matrix, by MUMPS. The library is loaded when it is first needed.
class Mumps {
public:
    /// With `all`, every call is collective, and only the first rank's matrix and vectors count.
    enum class Ranks { one, all };

    /// Orders the unknowns and plans the work.
    Mumps(Triplets matrix, Ranks ranks);

    /// What `factorize` is expected to take on this rank.
    double bytes_needed() const;

    /// A RunError if memory is short or the matrix is singular.
    void factorize();

    /// Turns a right-hand side into the solution.
    void solve(std::span<double> values) const;

    /// 0 for a general matrix.
    std::int64_t negative_pivots() const;

private:
    struct Instance;
    struct End {
        void operator()(Instance* instance) const;
    };

    void analyse();
    void factorize_with_enough_room();
    double share_of_rounding() const;

    Triplets matrix_;
    Ranks ranks_;
    std::vector<std::int32_t> order_;
    std::unique_ptr<Instance, End> instance_;
};

} // namespace polyvem::solvers
