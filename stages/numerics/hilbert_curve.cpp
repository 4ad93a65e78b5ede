#include "stages/numerics/hilbert_curve.hpp"

#include "framework/parallel/grouping.hpp"

#include <array>
#include <bit>

namespace polyvem {
namespace {

constexpr int curve_levels = 21;

/// After Skilling, "Programming the Hilbert curve" (2004).
std::uint64_t hilbert_index(std::array<std::uint32_t, 3> point) {
    std::uint64_t index = 0;
    for (int level = curve_levels - 1; level >= 0; --level) {
        const std::uint32_t finer = (1U << level) - 1;
        for (std::uint32_t& coordinate : point) {
            // Within this octant the curve is reflected, or has two axes exchanged.
            const std::uint32_t bit = coordinate >> level & 1;
            const std::uint32_t reflected = finer * bit;
            const std::uint32_t exchanged = (point[0] ^ coordinate) & finer & ~reflected;
            point[0] ^= reflected | exchanged;
            coordinate ^= exchanged;
            index = index << 1 | (bit ^ (index & 1)); // From Gray code to binary.
        }
    }
    return index;
}

} // namespace

Array<std::uint32_t> order_along_curve(std::size_t count, const Vec3& extent, FunctionRef<Vec3(std::size_t)> position) {
    const double scale = ((1 << curve_levels) - 1) / std::max({extent.x, extent.y, extent.z});
    Array<std::uint64_t> index(count);
    Array<std::uint32_t> stretch(count);
    const int stretch_bits = std::min(20, static_cast<int>(std::bit_width(count / 4)));
    for_each_index(count, [&](std::size_t item) {
        const Vec3 point = scale * position(item);
        const auto whole = [](double coordinate) { return static_cast<std::uint32_t>(coordinate); };
        index[item] = hilbert_index({whole(point.x), whole(point.y), whole(point.z)});
        stretch[item] = static_cast<std::uint32_t>(index[item] >> (3 * curve_levels - stretch_bits));
    });
    // First by short stretches of the curve, and then within each.
    Groups groups = group_by_key(stretch, std::size_t{1} << stretch_bits);
    for_each_index(groups.offsets.size() - 1, [&](std::size_t key) {
        std::sort(groups.items.data() + groups.offsets[key], groups.items.data() + groups.offsets[key + 1],
                  [&](std::uint32_t a, std::uint32_t b) { return index[a] != index[b] ? index[a] < index[b] : a < b; });
    });
    return std::move(groups.items);
}

Array<std::uint32_t> places_in(const Array<std::uint32_t>& order) {
    Array<std::uint32_t> places(order.size());
    for_each_index(order.size(), [&](std::size_t place) { places[order[place]] = static_cast<std::uint32_t>(place); });
    return places;
}

} // namespace polyvem
