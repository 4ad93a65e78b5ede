#pragma once

#include "framework/support/vec3.hpp"
#include "framework/world/array.hpp"

#include <array>
#include <cstdint>

namespace polyvem {

/// Finds the seeds near a point. The seeds lie between the origin and `extent`, about `spacing` apart.
class SeedGrid {
public:
    /// The seeds, bin after bin.
    struct Entries {
        Array<double> x;
        Array<double> y;
        Array<double> z;
        Array<std::uint32_t> seed;

        Vec3 position(std::size_t entry) const { return {x[entry], y[entry], z[entry]}; }
    };

    SeedGrid() = default;
    SeedGrid(std::span<const Vec3> seeds, const Vec3& extent, double spacing);

    const Entries& entries() const { return entries_; }

    /// Calls `visit(first, last)` for runs of entries, among which are all seeds within `radius` of `centre`.
    template <class Visit>
    void near(const Vec3& centre, double radius, const Visit& visit) const {
        const std::array<int, 3> low = bin_of(centre - Vec3{radius, radius, radius});
        const std::array<int, 3> high = bin_of(centre + Vec3{radius, radius, radius});
        for (int z = low[2]; z <= high[2]; ++z) {
            for (int y = low[1]; y <= high[1]; ++y) {
                const std::size_t row = number_of({0, y, z});
                visit(first_in_bin_[row + low[0]], first_in_bin_[row + high[0] + 1]);
            }
        }
    }

private:
    std::array<int, 3> bin_of(const Vec3& point) const {
        const auto along = [&](int axis) {
            return static_cast<int>(std::clamp(point[axis] * bins_per_length_[axis], 0.0, bins_[axis] - 1.0));
        };
        return {along(0), along(1), along(2)};
    }
    std::uint32_t number_of(const std::array<int, 3>& bin) const {
        return (bin[2] * bins_[1] + bin[1]) * bins_[0] + bin[0];
    }

    std::array<int, 3> bins_{};
    Vec3 bins_per_length_{};
    Array<Offset> first_in_bin_;
    Entries entries_;
};

} // namespace polyvem
