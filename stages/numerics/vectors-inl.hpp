// Highway includes this once for each instruction set, hence the unusual guard.
#if defined(POLYVEM_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POLYVEM_VECTORS_INL
#undef POLYVEM_VECTORS_INL
#else
#define POLYVEM_VECTORS_INL
#endif

#include "framework/support/vec3.hpp"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// At most 8 lanes, which is what arrays are padded for.
using Doubles = hn::CappedTag<double, 8>;
using Pack = hn::Vec<Doubles>;
inline constexpr Doubles doubles;
inline constexpr std::size_t lanes = hn::MaxLanes(doubles);

HWY_INLINE Pack load(const double* from) {
    return hn::LoadU(doubles, from);
}
HWY_INLINE void store(Pack value, double* to) {
    hn::StoreU(value, doubles, to);
}
HWY_INLINE Pack splat(double value) {
    return hn::Set(doubles, value);
}
/// Zero in all lanes but the first `count`.
HWY_INLINE Pack first(std::size_t count, Pack value) {
    return hn::IfThenElseZero(hn::FirstN(doubles, count < lanes ? count : lanes), value);
}
/// Leaves alone what lies past the first `count`, which may be another thread's.
HWY_INLINE void store_first(std::size_t count, Pack value, double* to) {
#if HWY_MEM_OPS_MIGHT_FAULT
    HWY_ALIGN double buffer[lanes];
    store(value, buffer);
    for (std::size_t lane = 0; lane < lanes && lane < count; ++lane) {
        to[lane] = buffer[lane];
    }
#else
    hn::BlendedStore(value, hn::FirstN(doubles, count < lanes ? count : lanes), doubles, to);
#endif
}
HWY_INLINE double sum_of(Pack value) {
    return hn::GetLane(hn::SumOfLanes(doubles, value));
}
/// The sum of `values[begin]` up to `values[end]`. It reads, and ignores, up to a pack beyond.
HWY_INLINE double sum_of(const double* values, std::size_t begin, std::size_t end) {
    Pack sum = splat(0);
    for (std::size_t i = begin; i < end; i += lanes) {
        sum = sum + first(end - i, load(values + i));
    }
    return sum_of(sum);
}

/// A vector in each lane.
struct Pack3 {
    Pack x;
    Pack y;
    Pack z;
};

HWY_INLINE Pack3 load(const double* x, const double* y, const double* z, std::size_t index) {
    return {load(x + index), load(y + index), load(z + index)};
}
HWY_INLINE Pack3 splat(const Vec3& value) {
    return {splat(value.x), splat(value.y), splat(value.z)};
}
HWY_INLINE Pack3 minus(const Pack3& a, const Pack3& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}
/// factor a + b
HWY_INLINE Pack3 mul_add(Pack factor, const Pack3& a, const Pack3& b) {
    return {hn::MulAdd(factor, a.x, b.x), hn::MulAdd(factor, a.y, b.y), hn::MulAdd(factor, a.z, b.z)};
}
/// a . b + start
HWY_INLINE Pack dot_add(const Pack3& a, const Pack3& b, Pack start) {
    return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, hn::MulAdd(a.z, b.z, start)));
}
HWY_INLINE Vec3 sum_of(const Pack3& value) {
    return {sum_of(value.x), sum_of(value.y), sum_of(value.z)};
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
