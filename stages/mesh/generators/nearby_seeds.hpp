#pragma once

#include "stages/mesh/generators/seed_grid.hpp"

#include <bit>
#include <vector>

namespace polyvem {

/// Lists the seeds in a shell round a point.
class NearbySeeds {
public:
    struct Found {
        std::uint32_t seed;
        double squared_distance;
    };

    explicit NearbySeeds(const SeedGrid& grid) : grid_(grid) {}

    /// Those further than `inner` and no further than `outer`, the nearest first. Valid until the next call.
    std::span<const Found> in_shell(Vec3 centre, double inner, double outer) {
        const SeedGrid::Entries& entries = grid_.entries();
        std::size_t count = 0;
        grid_.near(centre, outer, [&](std::size_t first, std::size_t last) {
            if (found_.size() < count + (last - first)) {
                found_.resize(2 * (count + (last - first)));
            }
            for (std::size_t entry = first; entry < last; ++entry) {
                const double squared = squared_norm(entries.position(entry) - centre);
                found_[count] = {entries.seed[entry], squared};
                count += static_cast<int>(squared > inner * inner) & static_cast<int>(squared <= outer * outer);
            }
        });
        return nearest_first({found_.data(), count});
    }

private:
    /// Near seeds cut away most of what far ones would. For two dozen, counting the nearer ones beats a sort, whose
    /// branches cannot be predicted.
    std::span<const Found> nearest_first(std::span<const Found> found) {
        const std::size_t count = found.size();
        const std::uint32_t index_bits = std::bit_ceil(static_cast<std::uint32_t>(count)) - 1;
        ranks_.resize(count);
        for (std::uint32_t item = 0; item < count; ++item) {
            const auto distance = std::bit_cast<std::uint32_t>(static_cast<float>(found[item].squared_distance));
            ranks_[item] = static_cast<std::int32_t>((distance & ~index_bits) | item);
        }
        sorted_.resize(count);
        for (std::size_t item = 0; item < count; ++item) {
            int nearer = 0;
            for (const std::int32_t rank : ranks_) {
                nearer += rank < ranks_[item] ? 1 : 0;
            }
            sorted_[nearer] = found[item];
        }
        return sorted_;
    }

    const SeedGrid& grid_;
    std::vector<Found> found_;
    std::vector<std::int32_t> ranks_;
    std::vector<Found> sorted_;
};

} // namespace polyvem
