#include "stages/mesh/generators/lattice.hpp"

#include "stages/mesh/generators/curve.hpp"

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
        const int places = width_of(index[0]) * width_of(index[1]) * width_of(index[2]);
        first_in_brick_.push_back(first_in_brick_.back() + places);
    }
}

LatticeIndex Lattice::brick_index(std::size_t brick) const {
    const int number = static_cast<int>(brick);
    return {number % bricks_, number / bricks_ % bricks_, number / (bricks_ * bricks_)};
}

LatticeIndex Lattice::index_of(std::size_t number) const {
    const auto first = std::upper_bound(first_in_brick_.begin(), first_in_brick_.end(), number) - 1;
    LatticeIndex index = brick_index(brick_at_place_[first - first_in_brick_.begin()]);
    int within = static_cast<int>(number - *first);
    for (int& coordinate : index) {
        const int width = width_of(coordinate);
        coordinate = coordinate * brick_width + within % width;
        within /= width;
    }
    return index;
}

} // namespace polyvem
