#include "framework/expression/program.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/expression/program_simd.cpp"
#include <hwy/foreach_target.h>

#include "framework/expression/trigonometry-inl.hpp"

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace polyvem::expression::HWY_NAMESPACE {
namespace {

using Form = Instruction::Form;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr double largest_double = std::numeric_limits<double>::max();

/// The arrays of one instruction. It is passed by value, so that its pointers stay in registers.
struct Loop {
    SlotView a;
    SlotView b;
    SlotView c;
    double* result;
    double* second_result;
    std::size_t count;
    Operation operation;
};

HWY_INLINE Vector load(SlotView slot, std::size_t point) {
    return hn::LoadU(Tag(), slot.values + (point & slot.mask));
}

/// The last vector overlaps the one before, so there is no remainder, and every point goes through the same code.
template <class Body>
HWY_INLINE void for_each_vector(std::size_t count, const Body& body) {
    for (std::size_t next = 0; next < count; next += lanes) {
        body(std::min(next, count - lanes));
    }
}

template <class Function>
HWY_INLINE void map(Loop loop, const Function& function) {
    for_each_vector(loop.count, [&](std::size_t point) HWY_ATTR {
        hn::StoreU(function(load(loop.a, point), load(loop.b, point)), Tag(), loop.result + point);
    });
}

HWY_INLINE void compute_one(const Loop& loop, std::size_t point) {
    const auto at = [&](SlotView slot) { return slot.values[point & slot.mask]; };
    loop.result[point] = apply(loop.operation, at(loop.a), at(loop.b), at(loop.c));
}

HWY_INLINE Vector nan_unless(Mask valid, Vector value) {
    return hn::IfThenElse(valid, value, splat(std::numeric_limits<double>::quiet_NaN()));
}

HWY_INLINE Mask within(Vector value, double bound) {
    return hn::Le(hn::Abs(value), splat(bound));
}

/// For a function that gives NaN outside the range that it covers: there the standard library takes over.
template <class Function>
HWY_INLINE void map_or_fall_back(Loop loop, const Function& function) {
    Mask missed = hn::FirstN(Tag(), 0);
    map(loop, [&](Vector a, Vector b) HWY_ATTR {
        const Vector value = function(a, b);
        missed = hn::Or(missed, hn::IsNaN(value));
        return value;
    });
    for (std::size_t point = 0; point < (hn::AllFalse(Tag(), missed) ? 0 : loop.count); ++point) {
        if (std::isnan(loop.result[point])) {
            compute_one(loop, point);
        }
    }
}

/// 1 or 0, and NaN if an operand is.
HWY_INLINE Vector truth(Mask holds, Vector a, Vector b) {
    return nan_unless(hn::And(hn::Eq(a, a), hn::Eq(b, b)), hn::IfThenElseZero(holds, splat(1)));
}

// Highway's functions convert to integers, so they only ever get arguments within their range.
HWY_INLINE Vector exponential(Vector x, double bound = 700) {
    const Mask valid = within(x, bound);
    return nan_unless(valid, hn::CallExp(Tag(), hn::IfThenElseZero(valid, x)));
}

HWY_INLINE Vector logarithm(Vector x) {
    const Mask valid = hn::And(hn::Ge(x, splat(std::numeric_limits<double>::min())), within(x, largest_double));
    return nan_unless(valid, hn::CallLog(Tag(), hn::IfThenElse(valid, x, splat(1))));
}

HWY_INLINE Vector arc_tangent(Vector x) {
    return nan_unless(within(x, largest_double), hn::CallAtan(Tag(), x));
}

HWY_INLINE Vector polar_angle(Vector y, Vector x) {
    const Vector half_turn = hn::IfThenElse(hn::Lt(y, splat(0)), splat(-std::numbers::pi), splat(std::numbers::pi));
    return hn::Add(arc_tangent(hn::Div(y, x)), hn::IfThenElseZero(hn::Lt(x, splat(0)), half_turn));
}

HWY_INLINE Vector hypotenuse(Vector a, Vector b) {
    const Vector length = hn::Sqrt(hn::MulAdd(a, a, hn::Mul(b, b)));
    return nan_unless(hn::And(hn::Gt(length, splat(1e-150)), within(length, 1e150)), length);
}

HWY_INLINE Vector hyperbolic(Operation function, Vector x) {
    const Mask valid = within(x, 350);
    x = hn::IfThenElseZero(valid, x);
    if (function == Operation::cosh) {
        const Vector growing = hn::CallExp(Tag(), x);
        return nan_unless(valid, hn::MulAdd(splat(0.5), growing, hn::Div(splat(0.5), growing)));
    }
    return nan_unless(valid, function == Operation::sinh ? hn::CallSinh(Tag(), x) : hn::CallTanh(Tag(), x));
}

/// Small whole and half exponents by multiplication and a root.
void raise(Loop loop) {
    const double exponent = loop.b.values[0];
    const double halves = std::abs(2 * exponent);
    if (loop.b.mask != 0 || halves != std::floor(halves) || halves < 1 || halves > 64) {
        // The error of the logarithm grows with the size of the product, hence its bound.
        map_or_fall_back(loop, [](Vector a, Vector b) HWY_ATTR { return exponential(hn::Mul(b, logarithm(a)), 16); });
    } else if (exponent == 2) {
        map(loop, [](Vector a, Vector) HWY_ATTR { return hn::Mul(a, a); });
    } else {
        const auto bits = static_cast<unsigned>(halves);
        map(loop, [&](Vector base, Vector) HWY_ATTR {
            Vector value = bits % 2 == 1 ? hn::Sqrt(base) : splat(1);
            for (unsigned rest = bits / 2; rest > 0; rest /= 2, base = hn::Mul(base, base)) {
                value = rest % 2 == 1 ? hn::Mul(value, base) : value;
            }
            return exponent < 0 ? hn::Div(splat(1), value) : value;
        });
    }
}

void choose(Loop loop) {
    for_each_vector(loop.count, [&](std::size_t point) HWY_ATTR {
        const Vector condition = load(loop.a, point);
        const Vector value = hn::IfThenElse(hn::Eq(condition, splat(0)), load(loop.c, point), load(loop.b, point));
        hn::StoreU(nan_unless(hn::Eq(condition, condition), value), Tag(), loop.result + point);
    });
}

template <Form Wanted>
void turn(Loop loop, double factor) {
    Vector largest = splat(0);
    if constexpr (has_fused_multiply_add) {
        for_each_vector(loop.count, [&](std::size_t point) HWY_ATTR {
            const Vector angle = hn::Mul(splat(factor), load(loop.a, point));
            const Vector size = hn::Abs(angle);
            largest = hn::IfThenElse(hn::Gt(size, largest), size, largest);
            if constexpr (Wanted == Form::sine_cosine) {
                Vector sine_value;
                Vector cosine_value;
                sine_and_cosine(angle, sine_value, cosine_value);
                hn::StoreU(sine_value, Tag(), loop.result + point);
                hn::StoreU(cosine_value, Tag(), loop.second_result + point);
            } else {
                hn::StoreU(Wanted == Form::sine ? sine(angle) : cosine(angle), Tag(), loop.result + point);
            }
        });
        if (hn::AllTrue(Tag(), within(largest, largest_angle))) {
            return;
        }
    }
    for (std::size_t point = 0; point < loop.count; ++point) {
        const double angle = factor * loop.a.values[point];
        if (!has_fused_multiply_add || std::abs(angle) > largest_angle) {
            loop.second_result[point] = std::cos(angle);
            loop.result[point] = Wanted == Form::cosine ? std::cos(angle) : std::sin(angle);
        }
    }
}

void run_operation(Loop loop) {
    using enum Operation;
#define POLYVEM_LANEWISE(value) [&]([[maybe_unused]] Vector a, [[maybe_unused]] Vector b) HWY_ATTR { return value; }
    // clang-format off
    switch (loop.operation) {
    case add: return map(loop, POLYVEM_LANEWISE(hn::Add(a, b)));
    case multiply: return map(loop, POLYVEM_LANEWISE(hn::Mul(a, b)));
    case divide: return map(loop, POLYVEM_LANEWISE(hn::Div(a, b)));
    case less: return map(loop, POLYVEM_LANEWISE(truth(hn::Lt(a, b), a, b)));
    case less_equal: return map(loop, POLYVEM_LANEWISE(truth(hn::Le(a, b), a, b)));
    case equal: return map(loop, POLYVEM_LANEWISE(truth(hn::Eq(a, b), a, b)));
    case negation: return map(loop, POLYVEM_LANEWISE(truth(hn::Eq(a, splat(0)), a, a)));
    case both: return map_or_fall_back(loop, POLYVEM_LANEWISE(truth(hn::Not(hn::Or(within(a, 0), within(b, 0))), a, b)));
    case either: return map_or_fall_back(loop, POLYVEM_LANEWISE(truth(hn::Not(hn::And(within(a, 0), within(b, 0))), a, b)));
    case min: return map(loop, POLYVEM_LANEWISE(nan_unless(hn::Eq(b, b), hn::IfThenElse(hn::Lt(b, a), b, a))));
    case max: return map(loop, POLYVEM_LANEWISE(nan_unless(hn::Eq(b, b), hn::IfThenElse(hn::Lt(a, b), b, a))));
    case abs: return map(loop, POLYVEM_LANEWISE(hn::Abs(a)));
    case sqrt: return map(loop, POLYVEM_LANEWISE(hn::Sqrt(a)));
    case exp: return map_or_fall_back(loop, POLYVEM_LANEWISE(exponential(a)));
    case log: return map_or_fall_back(loop, POLYVEM_LANEWISE(logarithm(a)));
    case atan: return map_or_fall_back(loop, POLYVEM_LANEWISE(arc_tangent(a)));
    case atan2: return map_or_fall_back(loop, POLYVEM_LANEWISE(polar_angle(a, b)));
    case hypot: return map_or_fall_back(loop, POLYVEM_LANEWISE(hypotenuse(a, b)));
    case sinh: case cosh: case tanh: return map_or_fall_back(loop, POLYVEM_LANEWISE(hyperbolic(loop.operation, a)));
    case pow: return raise(loop);
    case select: return choose(loop);
    default: break;
    }
    // clang-format on
#undef POLYVEM_LANEWISE
    for (std::size_t point = 0; point < loop.count; ++point) {
        compute_one(loop, point);
    }
}

HWY_INLINE void run_instruction(const Instruction& instruction, const SlotView* slots, std::size_t count) {
    const auto [first, second, third] = instruction.operands;
    const double factor = instruction.factor;
    const Loop loop{slots[first],
                    slots[second],
                    slots[third],
                    slots[instruction.result].values,
                    slots[instruction.second_result].values,
                    count,
                    instruction.operation};
    switch (instruction.form) {
    case Form::plain:
        return run_operation(loop);
    case Form::difference:
        return map(loop, [](Vector a, Vector b) HWY_ATTR { return hn::Sub(a, b); });
    case Form::product:
        return map(loop, [&](Vector a, Vector b) HWY_ATTR { return hn::Mul(splat(factor), hn::Mul(a, b)); });
    case Form::sine:
        return turn<Form::sine>(loop, factor);
    case Form::cosine:
        return turn<Form::cosine>(loop, factor);
    case Form::sine_cosine:
        return turn<Form::sine_cosine>(loop, factor);
    case Form::copy:
        return map(loop, [](Vector a, Vector) HWY_ATTR { return a; });
    }
}

bool run_program(const Program& program, const SlotView* slots, std::size_t count) {
    for (const Instruction& instruction : program.instructions) {
        run_instruction(instruction, slots, count);
    }
    // v - v is 0 if v is finite, and otherwise NaN, whose bits survive every `or`.
    Vector flaws = splat(0);
    for (const SlotView result : std::span(slots + program.variable_count, program.result_count)) {
        for_each_vector(count, [&](std::size_t point) HWY_ATTR {
            const Vector value = hn::LoadU(Tag(), result.values + point);
            flaws = hn::Or(flaws, hn::Sub(value, value));
        });
    }
    return hn::AllFalse(Tag(), hn::IsNaN(flaws));
}

} // namespace
} // namespace polyvem::expression::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem::expression {

HWY_EXPORT(run_program);

bool run(const Program& program, const SlotView* slots, std::size_t count) {
    return HWY_DYNAMIC_DISPATCH(run_program)(program, slots, count);
}

} // namespace polyvem::expression
#endif
