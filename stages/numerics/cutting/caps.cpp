#include "stages/numerics/cutting/caps.hpp"

#include "stages/numerics/cutting/polygon_splitter.hpp"
#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace polyvem::cutting {
namespace {

constexpr int rim_open = 0;
constexpr int rim_traced = 1;
constexpr int rim_dropped = 2;

/// Of the edges that go on from `arriving`, that which turns most to the left; -1 if there is none.
int leftmost_after(std::span<const Vec3> points, const HalfEdges& rim, const Vec3& normal, int arriving) {
    const HalfEdges::Edge& last = rim.all()[arriving];
    const auto angle_to = [&](int edge) {
        const int target = rim.all()[edge].to;
        const Vec3 in = points[last.to] - points[last.from];
        const Vec3 out = points[target] - points[last.to];
        return target == last.from ? -std::numbers::pi : std::atan2(dot(cross(in, out), normal), dot(in, out));
    };
    int best = -1;
    for (int edge = rim.first_from(last.to); edge >= 0; edge = rim.all()[edge].next_from_here) {
        if (rim.all()[edge].loop != rim_dropped && (best < 0 || angle_to(edge) > angle_to(best))) {
            best = edge;
        }
    }
    return best;
}

bool is_hole_in(std::span<const Vec3> points, Loop hole, Loop outline, CapMaker::NormalAt normal_of) {
    const Vec3 outer = area_of(points, outline);
    const Vec3 inner = area_of(points, hole);
    if (dot(outer, inner) >= 0 || norm(inner) >= norm(outer)) {
        return false;
    }
    std::vector<Vec3> polygon;
    for (const int corner : outline) {
        polygon.push_back(points[corner]);
    }
    if (!std::ranges::all_of(hole, [&](int corner) { return encloses(polygon, unit(outer), points[corner]); })) {
        return false;
    }
    double agreement = 0;
    for (const int corner : hole) {
        agreement += dot(inner, normal_of(points[corner]));
    }
    return agreement < 0;
}

} // namespace

bool CapMaker::make(std::span<const Vec3> points, HalfEdges& rim, NormalAt normal_of, Loops& caps) {
    caps.clear();
    drop_loose_ends(rim, points.size());
    return trace(points, rim) && fill(points, normal_of, caps);
}

/// An edge that is there in both directions may end inside a cap, and then parts nothing.
void CapMaker::drop_loose_ends(HalfEdges& rim, std::size_t points) {
    edges_at_.assign(points, 0);
    for (const HalfEdges::Edge& edge : rim.all()) {
        ++edges_at_[edge.from];
    }
    for (bool dropped = true; dropped;) {
        dropped = false;
        for (HalfEdges::Edge& edge : rim.all()) {
            if (edge.loop != rim_open || edges_at_[edge.from] != 1 || rim.loop_with(edge.to, edge.from) != rim_open) {
                continue;
            }
            for (HalfEdges::Edge& back : rim.all()) {
                back.loop = back.from == edge.to && back.to == edge.from ? rim_dropped : back.loop;
            }
            edge.loop = rim_dropped;
            --edges_at_[edge.from];
            --edges_at_[edge.to];
            dropped = true;
        }
    }
}

bool CapMaker::trace(std::span<const Vec3> points, HalfEdges& rim) {
    std::vector<HalfEdges::Edge>& edges = rim.all();
    Vec3 area{};
    for (const HalfEdges::Edge& edge : edges) {
        area += cross(points[edge.from] - points[edges[0].from], points[edge.to] - points[edges[0].from]);
    }
    const Vec3 normal = unit(area);
    outlines_.clear();
    for (int first = 0; first < std::ssize(edges); ++first) {
        if (edges[first].loop != rim_open) {
            continue;
        }
        int edge = first;
        while (edge >= 0 && edges[edge].loop == rim_open) {
            edges[edge].loop = rim_traced;
            outlines_.corners.push_back(edges[edge].from);
            edge = leftmost_after(points, rim, normal, edge);
        }
        outlines_.close();
        if (edge != first || outlines_[outlines_.size() - 1].size() < 3) {
            return false;
        }
    }
    return outlines_.size() > 0;
}

bool CapMaker::fill(std::span<const Vec3> points, NormalAt normal_of, Loops& caps) {
    const auto size_of = [&](int loop) { return norm(area_of(points, outlines_[loop])); };
    const auto outline_round = [&](int hole) {
        int smallest = -1;
        for (int other = 0; other < outlines_.size(); ++other) {
            if (other != hole && is_hole_in(points, outlines_[hole], outlines_[other], normal_of) &&
                (smallest < 0 || size_of(other) < size_of(smallest))) {
                smallest = other;
            }
        }
        return smallest;
    };
    for (int loop = 0; loop < outlines_.size(); ++loop) {
        const int outer = outline_round(loop);
        if (outer >= 0 && outline_round(outer) < 0) { // One within a hole is an island.
            continue;
        }
        outline_.assign(outlines_[loop].begin(), outlines_[loop].end());
        for (int hole = 0; hole < outlines_.size(); ++hole) {
            if (hole != loop && outer < 0 && outline_round(hole) == loop &&
                !bridge_hole(points, outlines_, outlines_[hole], outline_)) {
                return false;
            }
        }
        caps.add(outline_);
    }
    return true;
}

} // namespace polyvem::cutting
