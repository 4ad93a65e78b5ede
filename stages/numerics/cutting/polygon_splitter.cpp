#include "stages/numerics/cutting/polygon_splitter.hpp"

#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/cutting/roots.hpp"
#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

namespace polyvem::cutting {
namespace {

/// Points as they are seen along a unit normal.
struct PlaneView {
    std::span<const Vec3> points;
    Vec3 normal;

    /// 1 if `c` is to the left of the line from `a` through `b`; 0 if it is on it, or all but.
    int turn(int a, int b, int c) const {
        constexpr double least_sine = 1e-7;
        const Vec3 along = points[b] - points[a];
        const Vec3 other = points[c] - points[a];
        const double area = dot(cross(along, other), normal);
        return area * area <= least_sine * least_sine * squared_norm(along) * squared_norm(other) ? 0 : sign_of(area);
    }

    /// Whether the way from a corner to `target` begins inside the polygon.
    bool leads_inward(Loop loop, std::size_t corner, int target) const {
        const int before = loop[(corner + loop.size() - 1) % loop.size()];
        const int here = loop[corner];
        const int after = loop[(corner + 1) % loop.size()];
        const bool left_of_next = turn(here, after, target) > 0;
        const bool right_of_last = turn(here, before, target) < 0;
        return turn(here, after, before) > 0 ? left_of_next && right_of_last : left_of_next || right_of_last;
    }

    /// Whether the chord from `a` to `b` meets the outline at its own ends only.
    bool is_clear(Loop loop, int a, int b) const {
        bool clear = true;
        for_each_edge(loop, [&](int from, int to) {
            if (to == a || to == b) {
                return;
            }
            const int side = turn(a, b, to);
            if (side == 0) {
                clear = clear && dot(points[a] - points[to], points[b] - points[to]) > 0;
            } else if (from != a && from != b && turn(a, b, from) == -side) {
                clear = clear && turn(from, to, a) * turn(from, to, b) > 0;
            }
        });
        return clear;
    }

    bool is_chord(Loop loop, std::size_t first, std::size_t last) const {
        return leads_inward(loop, first, loop[last]) && leads_inward(loop, last, loop[first]) &&
               is_clear(loop, loop[first], loop[last]);
    }
};

/// The sign of the next corner, in steps of `step` from `corner`, that is off the surface.
Sign next_sign(std::span<const Sign> signs, Loop loop, std::size_t corner, std::size_t step) {
    do {
        corner = (corner + step) % loop.size();
    } while (signs[loop[corner]] == 0);
    return signs[loop[corner]];
}

/// A chord, and the corners between its ends, which have one sign.
struct Ear {
    std::size_t first = 0;
    std::size_t edges = 0;
};

/// The shortest chord that cuts off all of a run of one sign; failing that, a part of a run.
Ear best_ear(const PlaneView& view, std::span<const Sign> signs, std::span<const Vec3> normals, Loop loop) {
    const std::size_t count = loop.size();
    Ear best;
    std::tuple<bool, bool, double> least{true, true, std::numeric_limits<double>::infinity()};
    for (std::size_t first = 0; first < count; ++first) {
        if (signs[loop[first]] != 0) {
            continue;
        }
        const Sign side = next_sign(signs, loop, first, 1);
        bool has_area = false;
        for (std::size_t edges = 1; signs[loop[(first + edges) % count]] != -side; ++edges) {
            const std::size_t last = (first + edges) % count;
            has_area = has_area || signs[loop[last]] != 0;
            if (signs[loop[last]] != 0 || !has_area) {
                continue;
            }
            const std::tuple cost{!normals.empty() && face_apart(normals[loop[first]], normals[loop[last]]),
                                  next_sign(signs, loop, first, count - 1) == side ||
                                      next_sign(signs, loop, last, 1) == side,
                                  squared_norm(view.points[loop[last]] - view.points[loop[first]])};
            if (cost < least && view.is_chord(loop, first, last)) {
                least = cost;
                best = {first, edges};
            }
        }
    }
    return best;
}

} // namespace

bool has_both_signs(std::span<const Sign> signs, Loop loop) {
    bool below = false;
    bool above = false;
    for (const int corner : loop) {
        below |= signs[corner] < 0;
        above |= signs[corner] > 0;
    }
    return below && above;
}

bool PolygonSplitter::split(std::span<const Vec3> points, std::span<const Sign> signs, Loop loop, Loops& pieces,
                            std::span<const Vec3> normals) {
    if (!has_both_signs(signs, loop)) {
        pieces.add(loop);
        return true;
    }
    const PlaneView view{points, unit(area_of(points, loop))};
    rest_.assign(loop.begin(), loop.end());
    do {
        const Ear ear = best_ear(view, signs, normals, rest_);
        if (ear.edges == 0) {
            return false;
        }
        std::rotate(rest_.begin(), rest_.begin() + static_cast<std::ptrdiff_t>(ear.first), rest_.end());
        pieces.add(Loop(rest_).first(ear.edges + 1));
        rest_.erase(rest_.begin() + 1, rest_.begin() + static_cast<std::ptrdiff_t>(ear.edges));
    } while (has_both_signs(signs, rest_));
    pieces.add(rest_);
    return true;
}

void PolygonSplitter::split_off_surface(std::span<const Vec3> points, std::span<const Sign> signs, Loop loop,
                                        Loops& pieces) {
    const auto is_off = [&](int corner) { return signs[corner] != 0; };
    rest_.assign(loop.begin(), loop.end());
    const auto first_off = std::ranges::find_if(rest_, is_off);
    if (first_off != rest_.end() && std::ssize(loop) - std::ranges::count_if(loop, is_off) >= 3 &&
        !is_flat(points, loop)) {
        const PlaneView view{points, unit(area_of(points, loop))};
        std::rotate(rest_.begin(), first_off, rest_.end());
        for (std::size_t first = 1; first + 2 < rest_.size(); ++first) {
            const std::size_t end = std::find_if(&rest_[first], rest_.data() + rest_.size(), is_off) - rest_.data();
            for (std::size_t last = end - 1; last >= first + 2; --last) {
                if (view.is_chord(rest_, first, last)) {
                    pieces.add(Loop(rest_).subspan(first, last - first + 1));
                    rest_.erase(rest_.begin() + static_cast<std::ptrdiff_t>(first + 1),
                                rest_.begin() + static_cast<std::ptrdiff_t>(last));
                    break;
                }
            }
        }
    }
    pieces.add(rest_);
}

bool is_flat(std::span<const Vec3> points, Loop loop) {
    const Vec3 area = area_of(points, loop);
    const double tolerance = (1e-9 * std::sqrt(norm(area)) + rounding_at(points[loop[0]])) * norm(area);
    return std::ranges::all_of(
        loop, [&](int corner) { return std::abs(dot(points[corner] - points[loop[0]], area)) <= tolerance; });
}

void add_triangles(std::span<const Vec3> points, Loop loop, Loops& triangles) {
    std::vector<Vec3> polygon;
    for (const int corner : loop) {
        polygon.push_back(points[corner]);
    }
    std::vector<std::array<int, 3>> found;
    triangulate(polygon, found);
    for (const auto& [a, b, c] : found) {
        triangles.add(std::array{loop[a], loop[b], loop[c]});
    }
}

void add_round_triangles(std::span<const Vec3> points, Loop loop, Loops& triangles) {
    constexpr int most_corners = 24; // The search is cubic in them.
    constexpr double no_way = std::numeric_limits<double>::infinity();
    const int count = static_cast<int>(loop.size());
    if (count == 3 || count > most_corners) {
        count == 3 ? triangles.add(loop) : add_triangles(points, loop, triangles);
        return;
    }
    const Vec3 normal = unit(area_of(points, loop));
    const auto cost_of = [&](const Vec3& a, const Vec3& b, const Vec3& c) {
        const double squares = squared_norm(b - a) + squared_norm(c - b) + squared_norm(a - c);
        const double area = dot(cross(b - a, c - a), normal);
        return area > 1e-7 * squares ? squares / area : no_way;
    };
    // For each two corners, the least cost of those between them, and the third corner of the triangle on their chord.
    std::array<std::array<double, most_corners>, most_corners> cost;
    std::array<std::array<int, most_corners>, most_corners> apex;
    for (int length = 1; length < count; ++length) {
        for (int first = 0, last = length; last < count; ++first, ++last) {
            cost[first][last] = length == 1 ? 0 : no_way;
            for (int middle = first + 1; middle < last; ++middle) {
                const double sum = cost[first][middle] + cost[middle][last] +
                                   cost_of(points[loop[first]], points[loop[middle]], points[loop[last]]);
                if (sum < cost[first][last]) {
                    cost[first][last] = sum;
                    apex[first][last] = middle;
                }
            }
        }
    }
    if (cost[0][count - 1] == no_way) {
        add_triangles(points, loop, triangles);
        return;
    }
    const auto add = [&](const auto& self, int first, int last) -> void {
        if (last - first > 1) {
            const int middle = apex[first][last];
            triangles.add(std::array{loop[first], loop[middle], loop[last]});
            self(self, first, middle);
            self(self, middle, last);
        }
    };
    add(add, 0, count - 1);
}

void flatten(std::span<const Vec3> points, Loops& polygons, Loops& scratch) {
    std::swap(polygons, scratch);
    polygons.clear();
    for (int i = 0; i < scratch.size(); ++i) {
        is_flat(points, scratch[i]) ? polygons.add(scratch[i]) : add_round_triangles(points, scratch[i], polygons);
    }
}

bool bridge_hole(std::span<const Vec3> points, const Loops& obstacles, Loop hole, std::vector<int>& outline) {
    const PlaneView view{points, unit(area_of(points, outline))};
    const auto is_bridge = [&](std::size_t outer, std::size_t inner) {
        bool clear = view.leads_inward(outline, outer, hole[inner]) && view.leads_inward(hole, inner, outline[outer]) &&
                     view.is_clear(outline, outline[outer], hole[inner]);
        for (int other = 0; clear && other < obstacles.size(); ++other) {
            clear = view.is_clear(obstacles[other], outline[outer], hole[inner]);
        }
        return clear;
    };
    double shortest = std::numeric_limits<double>::infinity();
    std::size_t from = outline.size();
    std::size_t to = 0;
    for (std::size_t outer = 0; outer < outline.size(); ++outer) {
        for (std::size_t inner = 0; inner < hole.size(); ++inner) {
            const double length = squared_norm(points[outline[outer]] - points[hole[inner]]);
            if (length < shortest && is_bridge(outer, inner)) {
                shortest = length;
                from = outer;
                to = inner;
            }
        }
    }
    if (from == outline.size()) {
        return false;
    }
    std::vector<int> detour{outline[from]};
    for (std::size_t step = 0; step <= hole.size(); ++step) {
        detour.push_back(hole[(to + step) % hole.size()]);
    }
    outline.insert(outline.begin() + static_cast<std::ptrdiff_t>(from), detour.begin(), detour.end());
    return true;
}

} // namespace polyvem::cutting
