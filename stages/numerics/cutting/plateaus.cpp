#include "stages/numerics/cutting/plateaus.hpp"

#include "framework/parallel/loops.hpp"
#include "stages/numerics/cutting/roots.hpp"
#include "stages/numerics/cutting/survey.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace polyvem::cutting {
namespace {

/// Splits the boxes in which the formula may be 0, the largest first. They have odd proportions, so that an ordinary
/// zero passes through none of their corners.
bool has_plateau_near(const Formula& formula, const BoundingBox& box) {
    constexpr std::size_t most_boxes = 2048;
    constexpr Vec3 odd_share{0.4871392653, 0.5236067977, 0.4641016151};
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
            within[each] = part.lower[each] + odd_share[each] * part.size()[each];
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
    const BoundingBox box = reduce(topology.vertices(), BoundingBox{}, [&](VertexId vertex) {
        return BoundingBox{topology.position[vertex], topology.position[vertex]};
    });
    if (bounds_in(formula, box).lower >= 0 || !has_plateau_near(formula, box)) {
        return formula;
    }
    // The sum keeps a value that is not finite, which is an error.
    return Formula::parse("x + if(x < 0, -1, 1)")
        .with_variables([&](int /*index*/) { return std::optional(formula); })
        .named(formula.origin());
}

} // namespace polyvem::cutting
