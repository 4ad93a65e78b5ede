#include "stages/mesh/generators/lattice.hpp"

#include "stages/numerics/hilbert_curve.hpp"

namespace polyvem {

Lattice::Lattice(int cubes, int width) : width_(width), bricks_((cubes + brick_width - 1) / brick_width) {
    const double edge = bricks_;
    brick_at_place_ = order_along_curve(bricks_ * bricks_ * bricks_, {edge, edge, edge}, [&](std::size_t brick) {
        const LatticeIndex index = brick_index(brick);
        return Vec3{index[0] + 0.5, index[1] + 0.5, index[2] + 0.5};
    });
    place_of_brick_ = places_in(brick_at_place_);
    first_in_brick_.push_back(0);
    for (const std::uint32_t brick : brick_at_place_) {
        const LatticeIndex index = brick_index(brick);
        const int count = width_of(index[0]) * width_of(index[1]) * width_of(index[2]);
        first_in_brick_.push_back(first_in_brick_.back() + count);
    }
}

LatticeIndex Lattice::brick_index(std::size_t brick) const {
    const int number = static_cast<int>(brick);
    return {number % bricks_, number / bricks_ % bricks_, number / (bricks_ * bricks_)};
}

std::vector<LatticeIndex> Lattice::places(std::size_t first, std::size_t last) const {
    std::vector<LatticeIndex> places;
    places.reserve(last - first);
    auto place = std::upper_bound(first_in_brick_.begin(), first_in_brick_.end(), first) - first_in_brick_.begin() - 1;
    for (std::size_t number = first_in_brick_[place]; number < last; ++place) {
        const auto [i, j, k] = brick_index(brick_at_place_[place]);
        for (int z = 0; z < width_of(k); ++z) {
            for (int y = 0; y < width_of(j); ++y) {
                for (int x = 0; x < width_of(i); ++x, ++number) {
                    if (first <= number && number < last) {
                        places.push_back({i * brick_width + x, j * brick_width + y, k * brick_width + z});
                    }
                }
            }
        }
    }
    return places;
}

} // namespace polyvem
