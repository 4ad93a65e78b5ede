#include "stages/domain/topology/repair/face_splitter.hpp"

#include "stages/numerics/polygon.hpp"

#include <bit>

namespace polyvem::topology_stage {
namespace {

// A sound triangle costs 1 / sin(largest angle).
constexpr double cost_of_facing_centre = 1e3;
constexpr double cost_of_claiming_diagonal = 1e4; ///< For the first of two faces that could take it.
constexpr double cost_of_folding = 1e7;
constexpr double cost_of_no_area = 1e9;
constexpr double cost_of_pinching = 1e11;

bool has_edge_between(Loop loop, PointId a, PointId b) {
    bool found = false;
    for_each_edge(loop, [&](PointId from, PointId to) { found |= (from == a && to == b) || (from == b && to == a); });
    return found;
}

} // namespace

CellsOfSides::CellsOfSides(const Mesh& mesh)
    : element(mesh.side_to_points.size()), centre(mesh.element_to_sides.size()) {
    for_each(centre.ids(), [&](ElementId id) {
        centre[id] = centre_of(mesh, id);
        for (const SideId side : sides_of(mesh, id)) {
            element[side] = id;
        }
    });
}

const std::vector<std::array<int, 3>>& FaceSplitter::split(SideId side) {
    polygon_ = positions_of(mesh_, mesh_.side_to_points[side], positions_);
    const int count = static_cast<int>(polygon_.size());
    if (count > most_points) {
        triangulate(polygon_, triangles_);
        return triangles_;
    }
    look_at_cells(side);
    spans_.assign(polygon_.size() * polygon_.size(), Span{0, 0});
    price_shared_diagonals(side, side);
    if (has_twin_) {
        price_shared_diagonals(side, twins_[side]);
    }

    for (int length = 2; length < count; ++length) {
        for (int first = 0, last = length; last < count; ++first, ++last) {
            Span best{std::numeric_limits<double>::infinity(), first + 1};
            for (int apex = first + 1; apex < last; ++apex) {
                const double cost = span(first, apex).cost + span(apex, last).cost + triangle_cost(first, apex, last);
                best = cost < best.cost ? Span{cost, apex} : best;
            }
            span(first, last) = {span(first, last).cost + best.cost, best.apex};
        }
    }
    triangles_.clear();
    collect(0, count - 1);
    return triangles_;
}

void FaceSplitter::look_at_cells(SideId side) {
    const Vec3 area = area_vector(polygon_);
    const double size = norm(area);
    normal_ = area / size;
    has_twin_ = twins_[side] != SideId::none();
    behind_ = cells_.centre[cells_.element[side]];
    in_front_ = has_twin_ ? cells_.centre[cells_.element[twins_[side]]] : behind_;

    // In a cell that is thinner than its warp, the top and the bottom cross unless they are split alike. So there
    // every face bulges as far as it can in one fixed direction, to which no likely face is parallel.
    const Vec3 middle = vertex_mean(polygon_);
    const double warp = distance_from_flat(polygon_);
    const double depth = std::min(std::abs(dot(behind_ - middle, normal_)), std::abs(dot(in_front_ - middle, normal_)));
    constexpr Vec3 up{0.137, 0.291, 0.947};
    lift_ = depth < 1.5 * warp ? std::copysign(10 / (warp * size), dot(up, normal_)) : 0;
}

void FaceSplitter::price_shared_diagonals(SideId side, SideId view) {
    const Loop loop = mesh_.side_to_points[side];
    const int count = static_cast<int>(loop.size());
    for (const SideId other : sides_of(mesh_, cells_.element[view])) {
        if (other == view) {
            continue;
        }
        const Loop other_loop = mesh_.side_to_points[other];
        std::uint64_t shared = 0;
        for (const PointId point : other_loop) {
            for (int i = 0; i < count; ++i) {
                shared |= std::uint64_t{loop[i] == point} << i;
            }
        }
        const bool comes_first = side < std::min(other, twins_[other]);
        for (; shared != 0; shared &= shared - 1) {
            const int i = std::countr_zero(shared);
            for (std::uint64_t rest = shared & (shared - 1); rest != 0; rest &= rest - 1) {
                const int j = std::countr_zero(rest);
                if (j - i > 1 && j - i < count - 1) {
                    const bool is_free = comes_first && !has_edge_between(other_loop, loop[i], loop[j]);
                    span(i, j).cost += is_free ? cost_of_claiming_diagonal : cost_of_pinching;
                }
            }
        }
    }
}

double FaceSplitter::triangle_cost(int i, int j, int k) const {
    const Vec3& a = polygon_[i];
    const Vec3 area = cross(polygon_[j] - a, polygon_[k] - a);
    const double ab = squared_norm(polygon_[j] - a);
    const double ac = squared_norm(polygon_[k] - a);
    const double bc = squared_norm(polygon_[k] - polygon_[j]);
    const double shorter_edges = std::min({ab * ac, ab * bc, ac * bc}); // Squared, and multiplied.
    if (squared_norm(area) <= 1e-12 * shorter_edges) {
        return cost_of_no_area;
    }
    const double sine = dot(area, normal_) / std::sqrt(shorter_edges);
    if (sine * cost_of_folding <= 1) {
        return cost_of_folding;
    }
    if (lift_ != 0) {
        return (sine < 0.01 ? 1 / sine : 0) - lift_ * dot(area, a - polygon_[0]);
    }
    const int facing = (dot(area, behind_ - a) >= 0 ? 1 : 0) + (has_twin_ && dot(area, in_front_ - a) <= 0 ? 1 : 0);
    return 1 / sine + facing * cost_of_facing_centre;
}

void FaceSplitter::collect(int first, int last) {
    if (last - first >= 2) {
        const int apex = span(first, last).apex;
        triangles_.push_back({first, apex, last});
        collect(first, apex);
        collect(apex, last);
    }
}

} // namespace polyvem::topology_stage
