// Sine and cosine of vectors. Highway includes this once for each instruction set.
#if defined(POLYVEM_TRIGONOMETRY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POLYVEM_TRIGONOMETRY_INL
#undef POLYVEM_TRIGONOMETRY_INL
#else
#define POLYVEM_TRIGONOMETRY_INL
#endif

#include "framework/expression/program.hpp"

#include <hwy/highway.h>

#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace polyvem::expression::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, widest_vector>;
using Vector = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;

HWY_INLINE Vector splat(double value) {
    return hn::Set(Tag(), value);
}

/// The reduction of the angle is exact only if MulAdd rounds once.
inline constexpr bool has_fused_multiply_add = (HWY_TARGET & (HWY_AVX2 | HWY_AVX3 | HWY_AVX3_DL | HWY_NEON)) != 0;

/// Up to here the functions below are within 3 units in the last place.
inline constexpr double largest_angle = 1e9;

/// Adding this rounds to a whole number, and leaves that number in the lowest bits.
inline constexpr double rounder = 0x1.8p52;

/// angle - quarters * pi/2, with pi/2 in three parts so that the result keeps its digits next to a root.
HWY_INLINE Vector subtract_quarter_turns(Vector angle, Vector quarters) {
    angle = hn::NegMulAdd(quarters, splat(1.5707963267948966), angle);
    angle = hn::NegMulAdd(quarters, splat(6.123233995736766e-17), angle);
    return hn::NegMulAdd(quarters, splat(-1.4973849048591698e-33), angle);
}

/// Moves one bit of a rounded number to the place of the sign; the bits below follow it.
template <int Bit>
HWY_INLINE Vector bit_as_sign(Vector rounded) {
    return hn::BitCast(Tag(), hn::ShiftLeft<63 - Bit>(hn::BitCast(hn::RebindToUnsigned<Tag>(), rounded)));
}

/// By Horner's rule; the constant coefficient is the first.
template <std::size_t Count>
HWY_INLINE Vector polynomial(Vector x, const double (&coefficients)[Count]) {
    Vector value = splat(coefficients[Count - 1]);
    HWY_UNROLL(16)
    for (std::size_t i = 2; i <= Count; ++i) {
        value = hn::MulAdd(value, x, splat(coefficients[Count - i]));
    }
    return value;
}

// With t = r^2, these interpolate (sin r - r) / r^3 and (cos r - 1 + t/2) / t^2 at the Chebyshev nodes in t, for r up
// to an eighth or a quarter of a turn.
inline constexpr double sine_to_eighth[] = {-0.16666666666666666,  0.008333333333330948,    -0.00019841269836758574,
                                            2.755731610255244e-06, -2.5051131845003624e-08, 1.5918129294866608e-10};
inline constexpr double cosine_to_eighth[] = {0.041666666666666664,    -0.0013888888888887398, 2.480158729876569e-05,
                                              -2.7557317271729793e-07, 2.08761462684032e-09,   -1.1382632425521717e-11};
inline constexpr double sine_to_quarter[] = {-0.16666666666666666,   0.008333333333333316,    -0.00019841269841254974,
                                             2.7557319219163234e-06, -2.5052107616996182e-08, 1.6058977312464087e-10,
                                             -7.643970296798572e-13, 2.7314447669863995e-15};

template <std::size_t Count>
HWY_INLINE Vector sine_near_zero(Vector angle, const double (&coefficients)[Count]) {
    const Vector square = hn::Mul(angle, angle);
    return hn::MulAdd(hn::Mul(angle, square), polynomial(square, coefficients), angle);
}

HWY_INLINE Vector sine(Vector angle) {
    const Vector rounded = hn::MulAdd(angle, splat(std::numbers::inv_pi), splat(rounder));
    const Vector quarters = hn::MulAdd(rounded, splat(2), splat(-2 * rounder));
    return hn::Xor(sine_near_zero(subtract_quarter_turns(angle, quarters), sine_to_quarter), bit_as_sign<0>(rounded));
}

/// cos(a) = (-1)^n sin(a - (2 n - 1) pi/2)
HWY_INLINE Vector cosine(Vector angle) {
    const Vector rounded = hn::Add(hn::MulAdd(angle, splat(std::numbers::inv_pi), splat(0.5)), splat(rounder));
    const Vector quarters = hn::MulAdd(hn::Sub(rounded, splat(rounder)), splat(2), splat(-1));
    return hn::Xor(sine_near_zero(subtract_quarter_turns(angle, quarters), sine_to_quarter), bit_as_sign<0>(rounded));
}

HWY_INLINE void sine_and_cosine(Vector angle, Vector& sine_value, Vector& cosine_value) {
    const Vector rounded = hn::MulAdd(angle, splat(2 * std::numbers::inv_pi), splat(rounder));
    const Vector rest = subtract_quarter_turns(angle, hn::Sub(rounded, splat(rounder)));
    const Vector square = hn::Mul(rest, rest);
    const Vector cosine_tail = hn::MulAdd(polynomial(square, cosine_to_eighth), square, splat(-0.5));

    // Half a turn changes both signs, and a further quarter takes (sin, cos) to (cos, -sin).
    const Vector half_turn = hn::And(bit_as_sign<1>(rounded), splat(-0.0));
    const Vector s = hn::Xor(sine_near_zero(rest, sine_to_eighth), half_turn);
    const Vector c = hn::Xor(hn::MulAdd(cosine_tail, square, splat(1)), half_turn);
    const hn::RebindToUnsigned<Tag> bits;
    const Mask quarter_turn = hn::RebindMask(Tag(), hn::TestBit(hn::BitCast(bits, rounded), hn::Set(bits, 1)));
    sine_value = hn::IfThenElse(quarter_turn, c, s);
    cosine_value = hn::IfThenElse(quarter_turn, hn::Neg(s), c);
}

} // namespace polyvem::expression::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
