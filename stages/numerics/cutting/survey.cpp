#include "stages/numerics/cutting/survey.hpp"

#include "stages/numerics/cutting/cell_boxes.hpp"
#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/roots.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace polyvem::cutting {
namespace {

/// The cells among `count`, which `cell_at` lists, whose boxes are not `cleared`.
template <class CellAt, class Cleared>
std::vector<CellId> cells_not_cleared(const Topology& topology, std::size_t count, const CellAt& cell_at,
                                      const Cleared& cleared) {
    return collect<CellId>(count, default_block, [&](std::size_t first, std::size_t last, auto& found) {
        constexpr std::size_t group = 8; // Consecutive cells are close together, so one bound often clears many.
        std::array<BoundingBox, group> boxes;
        for (std::size_t start = first; start < last; start += group) {
            const std::size_t size = std::min(group, last - start);
            BoundingBox all;
            for (std::size_t i = 0; i < size; ++i) {
                boxes[i] = box_round(topology, cell_at(start + i));
                all = all + boxes[i];
            }
            if (cleared(all)) {
                continue;
            }
            for (std::size_t i = 0; i < size; ++i) {
                found.insert(found.end(), cleared(boxes[i]) ? 0 : 1, cell_at(start + i));
            }
        }
    });
}

/// Whether any two gradients in the box make an acute angle.
bool is_gentle_in(const std::array<Formula, 3>& gradient, const BoundingBox& box) {
    double least_product = 0;
    for (const Formula& slope : gradient) {
        const auto [lower, upper] = bounds_in(slope, box);
        if (!std::isfinite(lower) || !std::isfinite(upper)) {
            return false;
        }
        least_product += std::min({lower * lower, lower * upper, upper * upper});
    }
    return least_product > 0;
}

} // namespace

Survey survey_cells(const Topology& topology, const Formula& formula) {
    Survey survey;
    survey.near = cells_not_cleared(
        topology, topology.cells().size(), [](std::size_t i) { return CellId(i); },
        [&](const BoundingBox& box) {
            const Formula::Range range = bounds_in(formula, box);
            return range.lower >= 0 || range.upper <= 0;
        });
    if (formula.has_branches()) { // Slopes do not show a jump.
        survey.intricate = survey.near;
        return survey;
    }
    const std::array gradient{formula.derivative(0), formula.derivative(1), formula.derivative(2)};
    survey.intricate = cells_not_cleared(
        topology, survey.near.size(), [&](std::size_t i) { return survey.near[i]; },
        [&](const BoundingBox& box) {
            const Vec3 slide = 0.3 * box.size(); // Vertices may slide this far.
            return is_gentle_in(gradient, {box.lower - slide, box.upper + slide});
        });
    return survey;
}

} // namespace polyvem::cutting
