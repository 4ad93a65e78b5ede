// Highway includes this once for each instruction set, hence the unusual guard.
#if defined(POLYVEM_FRAME_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POLYVEM_FRAME_LANES_INL
#undef POLYVEM_FRAME_LANES_INL
#else
#define POLYVEM_FRAME_LANES_INL
#endif

#include "stages/numerics/higher_order/frame.hpp"
#include "stages/numerics/point_batch.hpp"
#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// Beside a batch of points: for each tetrahedron, the frame of its cell.
class FrameLanes {
public:
    FrameLanes(const PointBatch& batch, const Column<CellId, Frame>& frames) : batch_(batch) {
        batch.for_each_run([&](CellId cell, std::size_t begin, std::size_t end) {
            for (std::size_t part = 0; part < Frame::width; ++part) {
                std::fill_n(&numbers_[part][begin], end - begin, frames[cell].number(part));
            }
        });
    }

    HWY_INLINE Pack3 gradient(std::size_t axis, std::size_t t) const { return vector(1 + axis, t); }

    /// The coordinates of point `q` in the tetrahedra from `t` on.
    HWY_INLINE void coordinates(std::size_t q, std::size_t t, Pack (&local)[3]) const {
        const Pack3 point =
            load(batch_.coordinate(0), batch_.coordinate(1), batch_.coordinate(2), q * batch_.stride() + t);
        const Pack3 offset = minus(point, vector(0, t));
        for (std::size_t axis = 0; axis < 3; ++axis) {
            local[axis] = dot_add(gradient(axis, t), offset, splat(0));
        }
    }

private:
    HWY_INLINE Pack3 vector(std::size_t index, std::size_t t) const {
        return load(numbers_[3 * index].data(), numbers_[3 * index + 1].data(), numbers_[3 * index + 2].data(), t);
    }

    const PointBatch& batch_;
    std::array<PointBatch::Lanes, Frame::width> numbers_{};
};

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
