#pragma once

#include "framework/expression/formula.hpp"

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace polyvem {

/// Several formulas compiled together, so that what they have in common is computed once, and evaluated with SIMD over
/// many points. Threads may share it.
class FormulaBatch {
public:
    using Variables = std::span<const double* const>;
    using Values = std::span<double* const>;

    explicit FormulaBatch(std::vector<Formula> formulas);

    /// `values[f][p]` becomes formula f at the point (`variables[0][p]`, `variables[1][p]`, ...) for p < count. Arrays
    /// need no alignment or padding, and those of `values` overlap no other. A value does not depend on the point's
    /// place in the batch. Nothing is allocated after a thread's first call. An InputError that gives the key and the
    /// first point where a value is not finite.
    void evaluate(Variables variables, Values values, std::size_t count) const;

    /// The loops over the points that it was compiled to: a measure of its cost.
    std::size_t loop_count() const;

private:
    struct Compiled;
    std::shared_ptr<const Compiled> compiled_;
};

} // namespace polyvem
