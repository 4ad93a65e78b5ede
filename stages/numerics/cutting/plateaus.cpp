#include "stages/numerics/cutting/plateaus.hpp"

#include "stages/numerics/cutting/cell_boxes.hpp"
#include "stages/numerics/cutting/roots.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace polyvem::cutting {
namespace {

/// Splits the boxes in which the formula may be both negative and 0, the largest first. Each is tried and split at
/// another odd point, which an ordinary zero does not hit, and a thin plateau now and then does.
bool has_plateau_near(const Formula& formula, const BoundingBox& box) {
    constexpr std::size_t most_boxes = 2048;
    constexpr Vec3 odd_step{0.8191725134, 0.6710436067, 0.5497004779};
    std::vector<std::pair<BoundingBox, int>> boxes{
        {{box.lower - 0.0718281828 * box.size(), box.upper + 0.0577215665 * box.size()}, 0}};
    for (std::size_t i = 0; i < std::min(boxes.size(), most_boxes); ++i) {
        const auto [part, axis] = boxes[i];
        const Formula::Range range = bounds_in(formula, part);
        if (range.lower >= 0 || range.upper < 0) {
            continue;
        }
        Vec3 within{};
        for (int each = 0; each < 3; ++each) {
            const double share = 0.25 + 0.5 * std::fmod(static_cast<double>(i + 1) * odd_step[each], 1.0);
            within[each] = part.lower[each] + share * part.size()[each];
        }
        if (range.upper == 0 || value_at(formula, within) == 0) {
            return true;
        }
        BoundingBox low = part;
        BoundingBox high = part;
        low.upper[axis] = high.lower[axis] = within[axis];
        boxes.insert(boxes.end(), {{low, (axis + 1) % 3}, {high, (axis + 1) % 3}});
    }
    return false;
}

} // namespace

Formula without_plateaus(const Formula& formula, const Topology& topology) {
    const BoundingBox box = box_round(topology);
    if (bounds_in(formula, box).lower >= 0 || !has_plateau_near(formula, box)) {
        return formula;
    }
    // The sum keeps a value that is not finite, which is an error.
    return Formula::parse("x + if(x < 0, -1, 1)")
        .with_variables([&](int /*index*/) { return std::optional(formula); })
        .named(formula.origin());
}

} // namespace polyvem::cutting
