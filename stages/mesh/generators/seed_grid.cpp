#include "stages/mesh/generators/seed_grid.hpp"

#include "framework/parallel/grouping.hpp"

namespace polyvem {

SeedGrid::SeedGrid(std::span<const Vec3> seeds, const Vec3& extent, double spacing) {
    // A search pays for each row along x that it enters, so rows are wide and their bins short.
    constexpr Vec3 bin_shape{0.5, 1.4, 1.4};
    for (int axis = 0; axis < 3; ++axis) {
        bins_[axis] = std::max(1, static_cast<int>(extent[axis] / (bin_shape[axis] * spacing)));
        bins_per_length_[axis] = bins_[axis] / extent[axis];
    }
    Array<std::uint32_t> bin_of_seed(seeds.size());
    for_each_index(seeds.size(), [&](std::size_t seed) { bin_of_seed[seed] = number_of(bin_of(seeds[seed])); });
    Groups groups = group_by_key(bin_of_seed, bins_[0] * bins_[1] * bins_[2]);
    first_in_bin_ = std::move(groups.offsets);
    const std::size_t count = seeds.size();
    entries_ = {Array<double>(count), Array<double>(count), Array<double>(count), std::move(groups.items)};
    for_each_index(count, [&](std::size_t entry) {
        const Vec3& position = seeds[entries_.seed[entry]];
        entries_.x[entry] = position.x;
        entries_.y[entry] = position.y;
        entries_.z[entry] = position.z;
    });
}

} // namespace polyvem
