#pragma once

#include "stages/components/problem.hpp"
#include "stages/numerics/fields/scope.hpp"

namespace polyvem {

/// Reads the parts of a problem that are made of formulas, with the user's constants and fields.
class FormulaReader {
public:
    explicit FormulaReader(const Node& section);

    /// A formula of constants.
    double number(const Node& node) const;
    /// A function of x, y and z.
    Formula formula(const Node& node);
    /// A function of x, y, z, nx, ny and nz.
    Formula boundary_formula(const Node& node);
    Formula exact(const Node& node) const;
    Diffusion diffusion(const Node& node);
    /// From the keys `label` and `where` of an entry.
    Selector selector(const Node& entry);

    const fields::Scope& scope() const { return scope_; }

private:
    fields::Scope scope_;
};

} // namespace polyvem
