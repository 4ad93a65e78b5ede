#pragma once

#include "framework/expression/graph.hpp"

namespace polyvem::expression {

/// No instruction set that is used has more doubles in a vector.
inline constexpr std::size_t widest_vector = 8;

/// The number of an array of values, one for each point of a block: first the variables, then the results, then the
/// constants, then the temporaries.
using Slot = std::uint32_t;

/// One loop over a block of points. It never writes a slot that it reads.
struct Instruction {
    enum class Form : std::uint8_t {
        plain,       ///< operation(operands)
        difference,  ///< a - b
        product,     ///< factor * (a * b)
        sine,        ///< sin(factor * a)
        cosine,      ///< cos(factor * a)
        sine_cosine, ///< Both, the cosine into `second_result`.
        copy,
    };

    Form form = Form::plain;
    Operation operation = Operation::constant;
    std::array<Slot, 3> operands{};
    Slot result = 0;
    Slot second_result = 0;
    double factor = 1;
};

/// Formulas as a list of loops.
struct Program {
    std::vector<Instruction> instructions;
    std::size_t variable_count = 0;
    std::size_t result_count = 0;
    std::size_t temporary_count = 0;
    std::vector<std::array<double, widest_vector>> constants; ///< Each repeated to fill a vector.

    std::size_t first_constant() const { return variable_count + result_count; }
    std::size_t first_temporary() const { return first_constant() + constants.size(); }
};

Program compile(const Graph& graph, std::span<const TermId> results);

/// Where the values of a slot lie: that of point p is `values[p & mask]`, so a constant has the mask 0.
struct SlotView {
    double* values;
    std::size_t mask;
};

/// Runs the program on `count` points, at least `widest_vector`. False if a result is not finite.
bool run(const Program& program, const SlotView* slots, std::size_t count);

} // namespace polyvem::expression
