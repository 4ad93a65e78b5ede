#include "stages/numerics/two_level/local_transfer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/numerics/two_level/local_transfer_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

void add_transferred_rows(std::span<const solvers::LocalTransfer::Entry> entries, MatrixView matrix, MatrixRef sums) {
    for (const auto [row, column, weight] : entries) {
        const double* from = matrix[row].data();
        double* to = sums[column].data();
        for (std::size_t i = 0; i < matrix.columns; i += lanes) {
            store(hn::MulAdd(splat(weight), load(from + i), load(to + i)), to + i);
        }
    }
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(add_transferred_rows);

MatrixView solvers::LocalTransfer::transposed_times(MatrixView matrix, MatrixScratch& room) const {
    const MatrixRef product = room.zeros(columns_, matrix.columns);
    HWY_DYNAMIC_DISPATCH(add_transferred_rows)(entries_, matrix, product);
    return product;
}

} // namespace polyvem
#endif
