#pragma once

#include "stages/components/problem.hpp"

namespace polyvem {

/// Reads the parts of a problem that are made of formulas, with the user's constants.
class FormulaReader {
public:
    /// `constants` may be null. Each may use those before it.
    explicit FormulaReader(const Node* constants);

    /// A formula of constants.
    double number(const Node& node) const { return parse(node, {})(std::span<const double>()); }
    /// A function of x, y and z.
    Formula field(const Node& node) const;
    /// A function of x, y, z, nx, ny and nz.
    Formula boundary_field(const Node& node) const;
    Diffusion diffusion(const Node& node) const;
    /// From the keys `label` and `where` of an entry.
    Selector selector(const Node& entry) const;

private:
    Formula parse(const Node& node, std::vector<std::string> variables) const;
    void add_constant(const Node::Key& key, const Node& value);

    std::vector<std::pair<std::string, double>> constants_;
};

} // namespace polyvem
