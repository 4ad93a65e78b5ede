#pragma once

#include "stages/components/problem.hpp"

#include <algorithm>
#include <functional>

namespace polyvem::equations {

/// The variables of a Statement's formulas are x, y, z, then the normal, then t, and then five for each unknown.
namespace variables {

inline constexpr int normal = 3;
inline constexpr int time = 6;
inline constexpr int first_of_unknowns = 7;

/// An unknown's value, its derivatives by x, y and z, and its derivative by t.
enum Slot { value, by_x, by_y, by_z, rate };
inline constexpr int slots = 5;

constexpr int index(std::size_t unknown, int slot = value) {
    return first_of_unknowns + slots * static_cast<int>(unknown) + slot;
}

/// The other way, for an index from `first_of_unknowns` on.
constexpr std::size_t unknown_of(int index) {
    return static_cast<std::size_t>((index - first_of_unknowns) / slots);
}
constexpr int slot_of(int index) {
    return (index - first_of_unknowns) % slots;
}

inline Formula of(std::size_t unknown) {
    return Formula::variable(index(unknown));
}
inline Formula derivative(std::size_t unknown, int axis) {
    return Formula::variable(index(unknown, by_x + axis));
}

} // namespace variables

/// One unknown, or several that have a name and a unit in common.
struct Quantity {
    std::string name;
    std::size_t width = 1;
    /// Three unknowns whose rotations cost no energy, and whose fluxes are forces.
    bool is_displacement = false;
    std::size_t first = 0; ///< Among all unknowns.
};

/// The equation of one unknown in one material:  capacity du/dt - div(flux) = source.
struct Law {
    std::array<Formula, 3> flux;
    Formula source;
    Formula capacity;
    Formula initial;
    /// The factor on a stabilization for diffusion 1. Without it, the flux's mean slope in the unknown's own gradient.
    std::optional<Formula> stiffness;
};

/// What a material has to satisfy at every point.
struct Requirement {
    std::vector<Formula> formulas;
    /// Gets their values, and throws an InputError that names the point if they cannot be.
    std::function<void(std::span<const double> values, const Vec3& point)> check;
};

/// A function of the solution that is reported in each cell, such as the stress.
struct Derived {
    std::string name;
    std::vector<Formula> components;
    /// If set, `components` is empty, and this is a function of those of the entry before, as variables 0, 1, ...
    std::optional<Formula> of_previous;
    bool at_probes = false;
};

/// Any equation, as pointwise functions of the unknowns and their gradients. `StatementReader` makes one.
struct Statement {
    struct Material {
        Selector selector;
        std::vector<Law> laws;
        std::vector<Requirement> requirements;
        std::vector<Derived> derived; ///< All materials have the same names and widths.
    };

    struct Condition {
        Selector selector;
        std::string type;
        std::vector<std::optional<Formula>> fixed; ///< For each unknown its value, if that is given.
        bool slides = false;                       ///< The displacement has no part along the normal.
        /// For each material, for each unknown: flux . n, where the unknown is not held.
        std::vector<std::vector<Formula>> flux;
        /// The same for one side of a face inside the mesh. Empty if the condition has no meaning there.
        std::vector<std::vector<Formula>> side_flux;
        bool is_derived = false; ///< A flux comes from the exact solution.
    };

    struct PointSource {
        Vec3 at;
        std::vector<Formula> strengths; ///< Functions of t, one for each unknown.
        Node entry;
    };

    std::vector<Quantity> quantities;
    bool by_name = false; ///< Values are maps by the names of the quantities, in the config and in the results.
    std::vector<std::string> variable_names;

    /// The user's entries in order, then one for whatever they leave.
    std::vector<Material> materials;
    std::vector<Condition> conditions;
    std::vector<PointSource> point_sources;
    std::vector<std::optional<Formula>> exact; ///< For each unknown.
    fields::Wanted wanted_fields;

    bool is_linear = true;
    bool is_in_time = false;
    bool matrix_varies = false; ///< With t.
    /// The diffusion and the reaction of each material, if `CellOperator` is to stand for the flux and the reaction.
    std::vector<polyvem::Material> diffusion_cells;

    std::size_t unknowns() const { return quantities.back().first + quantities.back().width; }
    /// For any of the unknowns.
    bool has_exact() const { return std::ranges::any_of(exact, &std::optional<Formula>::has_value); }

    POLYVEM_OPAQUE_COMPONENT("statement")
};

/// The statement for a stage that looks at no load, and so need not run again when only these change.
struct StatementWithoutLoads {
    using Reads = std::tuple<const Statement&>;
    static constexpr std::string_view aspect = "without_loads";

    const Statement& statement;
};

} // namespace polyvem::equations
