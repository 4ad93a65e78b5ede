#pragma once

#include "framework/expression/operation.hpp"
#include "framework/support/error.hpp"
#include "framework/support/function_ref.hpp"
#include "framework/support/vec3.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace polyvem {

/// Where a formula comes from, for messages.
struct FormulaOrigin {
    std::string key; ///< "problem.exact"
    Location where;
};

/// The names that a formula may use besides `pi` and the functions.
struct FormulaNames {
    std::vector<std::string> variables = {"x", "y", "z"};
    std::vector<std::pair<std::string, double>> constants;
    /// If set, it is asked whether any other name, at this byte of the text, is a field.
    std::function<bool(std::string_view name, std::size_t position)> is_field;
};

/// A real function of numbered variables. It never changes, copies are cheap, and threads may share it.
/// Conditions are 1 or 0.
class Formula {
public:
    static constexpr std::size_t longest_text = 100'000; ///< In bytes.
    static constexpr int deepest_nesting = 200;

    Formula(double value = 0);
    static Formula variable(int index);

    /// An InputError with a caret under the place if the text is not a formula.
    static Formula parse(std::string_view text, const FormulaOrigin& origin = {}, const FormulaNames& names = {});

    /// The same function under another name in messages. A sum or a derivative has none until it is given one.
    Formula named(FormulaOrigin origin) const;
    const FormulaOrigin& origin() const;

    /// Exact, and simplified. Of `if`, `abs`, `min` and the like it is that of the branch that holds.
    Formula derivative(int index) const;

    /// The same, with `==`, `!=`, `<=` and `>=` allowing this absolute difference. It is a length, so it is
    /// not for comparisons of fields alone: these allow single precision in a number that is not whole.
    Formula with_equality_tolerance(double tolerance) const;

    /// Its value, if it depends on no variable and is finite.
    std::optional<double> constant_value() const;

    /// How many distinct numbers, variables and operations it has.
    std::size_t term_count() const;

    /// The value at one point, with the standard library's functions. An InputError that gives the key and the point if
    /// it is not finite. For many points use FormulaBatch.
    double operator()(std::span<const double> variables) const;
    double operator()(const Vec3& point) const;

    /// Whether it may jump: it has an inequality, `sign`, a rounding, `mod` or `atan2`.
    bool has_branches() const;
    /// Its inequalities, signs and roundings, and the periods of its `mod`: formulas that are constant in pieces.
    std::vector<Formula> switches() const;
    /// The value at `variables` of the branches that hold at `beside`: on a jump, the limit from that side. Only
    /// `==` and `!=` are decided at `variables`. It need not be finite.
    double limit(std::span<const double> variables, std::span<const double> beside) const;

    struct Range {
        double lower;
        double upper;
    };
    /// An interval, perhaps infinite, that contains (up to rounding) every finite value for variables in these ranges.
    /// A variable that has no range may be anything.
    Range bounds(std::span<const Range> variables) const;

    /// A field is a name for data that vary in space, and that the formula does not have. Until `with_fields` has
    /// replaced them all, evaluating it is an InputError.
    struct FieldUse {
        std::string_view name;
        std::optional<int> axis; ///< For its derivative by variable 0, 1 or 2. It has no second derivatives.
    };
    static Formula field(const FieldUse& use);
    std::vector<FieldUse> fields() const;
    Formula with_fields(FunctionRef<Formula(const FieldUse&)> replacement) const;
    bool uses_variable(int index) const;

    /// With each variable replaced, if `replacement` has something for it. A product with zero then vanishes.
    Formula with_variables(FunctionRef<std::optional<Formula>(int index)> replacement) const;
    /// What messages call its variables.
    Formula with_variable_names(std::vector<std::string> names) const;
    /// Its degree in the variables from `first_index` on: 0 if it uses none, 1 if it is written as affine, else 2.
    int degree_from(int first_index) const;
    /// A text that two formulas of one process share only if they are the same function.
    std::string structure() const;

    friend Formula operator+(const Formula& left, const Formula& right);
    friend Formula operator-(const Formula& left, const Formula& right);
    friend Formula operator*(const Formula& left, const Formula& right);
    friend Formula operator/(const Formula& left, const Formula& right);
    friend Formula operator-(const Formula& operand);

private:
    friend class FormulaBatch;
    struct Data;
    explicit Formula(Data data);
    Formula combined(expression::Operation operation, const Formula& right) const;
    /// `replacement` gets the index of a variable, which for a field is negative.
    Formula substituted(FunctionRef<std::optional<Formula>(int index)> replacement, bool cancels_all) const;

    std::shared_ptr<const Data> data_;
};

} // namespace polyvem
