#include "stages/numerics/point_batch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/numerics/point_batch_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

void place_points_kernel(const std::array<PointBatch::Lanes, 12>& corners, std::size_t stride,
                         const TetrahedronRule& rule, std::array<double*, 3> points, double* volume) {
    for (std::size_t t = 0; t < stride; t += lanes) {
        const Pack3 apex = load(corners[0].data(), corners[1].data(), corners[2].data(), t);
        const Pack3 a = minus(load(corners[3].data(), corners[4].data(), corners[5].data(), t), apex);
        const Pack3 b = minus(load(corners[6].data(), corners[7].data(), corners[8].data(), t), apex);
        const Pack3 c = minus(load(corners[9].data(), corners[10].data(), corners[11].data(), t), apex);
        const Pack3 b_cross_c{b.y * c.z - b.z * c.y, b.z * c.x - b.x * c.z, b.x * c.y - b.y * c.x};
        store(dot_add(a, b_cross_c, splat(0)) * splat(1.0 / 6), volume + t);

        std::size_t index = t;
        for (const auto& [share, weight] : rule) {
            const Pack3 point =
                mul_add(splat(share[1]), a, mul_add(splat(share[2]), b, mul_add(splat(share[3]), c, apex)));
            store(point.x, points[0] + index);
            store(point.y, points[1] + index);
            store(point.z, points[2] + index);
            index += stride;
        }
    }
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(place_points_kernel);

void detail::place_points(const std::array<PointBatch::Lanes, 12>& corners, std::size_t stride,
                          const TetrahedronRule& rule, std::array<double*, 3> points, double* volume) {
    HWY_DYNAMIC_DISPATCH(place_points_kernel)(corners, stride, rule, points, volume);
}

} // namespace polyvem
#endif
