#include "stages/numerics/cutting/missed_features.hpp"

#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/cutting/cell_boxes.hpp"
#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/roots.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace polyvem::cutting {
namespace {

Vec3 middle_of_box(const BoundingBox& box) {
    return 0.5 * (box.lower + box.upper);
}

std::array<BoundingBox, 2> halves_of(const BoundingBox& box, int axis) {
    std::array<BoundingBox, 2> halves{box, box};
    halves[0].upper[axis] = halves[1].lower[axis] = middle_of_box(box)[axis];
    return halves;
}

/// The slope of a formula along the direction that the variables 3, 4 and 5 hold. Its bounds are tighter than those of
/// the gradient, since each branch of `min` or `max` keeps its own.
Formula slope_along_direction(const Formula& formula) {
    constexpr int distance = 6;
    const Formula on_line = formula.with_variables([](int axis) {
        return std::optional(Formula::variable(axis) + Formula::variable(distance) * Formula::variable(3 + axis));
    });
    return on_line.derivative(distance).with_variables(
        [](int index) { return index == distance ? std::optional(Formula(0)) : std::nullopt; });
}

class FeatureSearch {
public:
    FeatureSearch(const Topology& topology, const LevelSet& level, const Survey& survey,
                  std::span<const CellId> crossed)
        : topology_(topology),
          level_(level),
          intricate_(survey.intricate),
          crossed_(crossed),
          slope_(level.formula.has_branches() ? Formula(0) : slope_along_direction(level.formula)),
          is_near_(topology.vertices().size(), false) {
        for (const CellId cell : crossed) {
            for (const VertexId vertex : topology.cell_to_vertices[cell]) {
                is_near_[vertex] = true;
            }
        }
    }

    std::optional<Vec3> search(CellId cell) const {
        const std::span<const VertexId> vertices = topology_.cell_to_vertices[cell];
        if (!std::ranges::binary_search(crossed_, cell)) {
            const Sign side = level_.sign(vertices[0]);
            const bool is_near = std::ranges::any_of(vertices, [&](VertexId vertex) { return is_near_[vertex]; });
            const std::optional<Vec3> point = is_near ? find_deep_bulge(cell, side) : find_other_sign(cell, side);
            if (point && contains(cell, *point)) {
                return point;
            }
            if (!is_near) {
                return std::nullopt;
            }
        }
        // What becomes of a thin feature is checked after the cut.
        const auto is_at_thin_feature = [&](VertexId vertex) { return level_.is_at_thin_feature[vertex]; };
        const bool may_hide_one =
            std::ranges::binary_search(intricate_, cell) && std::ranges::none_of(vertices, is_at_thin_feature);
        return may_hide_one ? find_island(cell) : std::nullopt;
    }

private:
    Sign sign_at(const Vec3& point) const { return sign_of(value_at(level_.formula, point)); }

    /// A surface bulges a little into the cells beside those that it cuts. That is too much if it gets to the middle.
    std::optional<Vec3> find_deep_bulge(CellId cell, Sign side) const {
        const Vec3 middle = middle_of_cell(topology_, cell);
        return sign_at(middle) == -side ? std::optional(middle) : std::nullopt;
    }

    /// Goes into the half of the box whose bounds reach furthest to the other side, again and again.
    std::optional<Vec3> find_other_sign(CellId cell, Sign side) const {
        const auto least_in = [&](const BoundingBox& box) {
            const Formula::Range range = bounds_in(level_.formula, box);
            return side > 0 ? range.lower : -range.upper;
        };
        BoundingBox box = box_round(topology_, cell);
        constexpr int most_halvings = 24;
        double least = least_in(box);
        for (int halving = 0; halving < most_halvings && least < 0; ++halving) {
            if (sign_at(middle_of_box(box)) == -side) {
                return middle_of_box(box);
            }
            const std::array<BoundingBox, 2> halves = halves_of(box, halving % 3);
            const std::array<double, 2> in_halves{least_in(halves[0]), least_in(halves[1])};
            box = halves[in_halves[1] < in_halves[0] ? 1 : 0];
            least = std::min(in_halves[0], in_halves[1]);
        }
        return std::nullopt;
    }

    /// Where another part of the surface is near, the other sign is no news. But a feature that is cut off from the
    /// vertices has an extreme value in it, so this halves the boxes that may hold one, the largest first.
    std::optional<Vec3> find_island(CellId cell) const {
        // Without slopes, every box on the surface is left, and a long search gets little deeper.
        const std::size_t most_boxes = level_.formula.has_branches() ? 64 : 1024;
        std::vector<std::pair<BoundingBox, int>> boxes{{box_round(topology_, cell), 0}};
        for (std::size_t i = 0; i < std::min(boxes.size(), most_boxes); ++i) {
            const auto [box, axis] = boxes[i];
            if (rises_through(box)) {
                continue;
            }
            if (const Formula::Range range = bounds_in(level_.formula, box); range.lower <= 0 && range.upper >= 0) {
                for (const BoundingBox& half : halves_of(box, axis)) {
                    boxes.emplace_back(half, (axis + 1) % 3);
                }
            } else if (const Vec3 point = middle_of_box(box); is_cut_off(cell, point) && contains(cell, point)) {
                return point;
            }
        }
        return std::nullopt;
    }

    /// Whether the formula is sure to rise along one direction in all of the box.
    bool rises_through(const BoundingBox& box) const {
        std::array<Formula::Range, 6> variables{};
        for (int axis = 0; axis < 3; ++axis) {
            const std::array<BoundingBox, 2> halves = halves_of(box, axis);
            const double rise =
                value_at(level_.formula, middle_of_box(halves[1])) - value_at(level_.formula, middle_of_box(halves[0]));
            variables[axis] = {box.lower[axis], box.upper[axis]};
            variables[3 + axis] = {rise / box.size()[axis], rise / box.size()[axis]};
        }
        return slope_.bounds(variables).lower > 0;
    }

    /// Whether the other sign lies between a point and each vertex of its own sign, in this cell and those around it.
    bool is_cut_off(CellId cell, const Vec3& point) const {
        const Sign side = sign_at(point);
        const auto is_in_sight = [&](VertexId vertex) {
            // The steps grow, since the feature may be tiny.
            for (double share = 1e-4; share < 1; share *= 1.1) {
                if (sign_at(point + share * (topology_.position[vertex] - point)) == -side) {
                    return false;
                }
            }
            return true;
        };
        std::vector<CellId> cells{cell};
        constexpr std::size_t rings = 4; // The last has the hexahedra that share only a corner with the first.
        for (std::size_t next = 0, ring = 0; ring < rings; ++ring) {
            for (const std::size_t end = cells.size(); next < end; ++next) {
                for (const VertexId vertex : topology_.cell_to_vertices[cells[next]]) {
                    if (level_.sign(vertex) != -side && is_in_sight(vertex)) {
                        return false;
                    }
                }
                for (const FaceId face : topology_.cell_to_faces[cells[next]]) {
                    const CellId other =
                        topology_.owner[face] == cells[next] ? topology_.neighbour[face] : topology_.owner[face];
                    cells.insert(cells.end(), other == CellId::none() || std::ranges::count(cells, other) > 0 ? 0 : 1,
                                 other);
                }
            }
        }
        return true;
    }

    /// By the solid angle of its faces.
    bool contains(CellId cell, const Vec3& point) const {
        double half_angle = 0;
        const std::span<const FaceId> faces = topology_.cell_to_faces[cell];
        for (std::size_t i = 0; i < faces.size(); ++i) {
            const std::span<const VertexId> loop = topology_.face_to_vertices[faces[i]];
            const auto towards = [&](std::size_t corner) { return unit(topology_.position[loop[corner]] - point); };
            for (std::size_t corner = 2; corner < loop.size(); ++corner) {
                const Vec3 a = towards(0);
                const Vec3 b = towards(corner - 1);
                const Vec3 c = towards(corner);
                half_angle +=
                    topology_.outward[cell][i] * std::atan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
            }
        }
        return half_angle > 0.1; // A point on a face or an edge counts.
    }

    const Topology& topology_;
    const LevelSet& level_;
    std::span<const CellId> intricate_;
    std::span<const CellId> crossed_;
    Formula slope_;                  ///< 0 if the formula may jump.
    Column<VertexId, bool> is_near_; ///< Whether it belongs to a crossed cell.
};

} // namespace

std::vector<Vec3> find_missed_features(const Topology& topology, const LevelSet& level, const Survey& survey,
                                       std::span<const CellId> crossed) {
    const FeatureSearch search(topology, level, survey, crossed);
    return collect<Vec3>(survey.near.size(), short_block, [&](auto first, auto last, auto& found) {
        for (const CellId cell : std::span(survey.near).subspan(first, last - first)) {
            if (const std::optional<Vec3> point = search.search(cell)) {
                found.push_back(*point);
            }
        }
    });
}

} // namespace polyvem::cutting
