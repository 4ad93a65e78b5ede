#include "stages/numerics/spaces/point_values.hpp"

#include "framework/support/function_ref.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"
#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace polyvem::spaces {
namespace {

/// A factor for each unknown of a cell or a face.
using Factors = std::vector<double>;

void add_factors(Factors& sum, double scale, const Factors& more) {
    std::ranges::transform(sum, more, sum.begin(), [&](double a, double b) { return a + scale * b; });
}

/// The shortest vector whose product with each row is that row's target, by Gram-Schmidt.
Factors shortest_solution(std::vector<Factors> rows, std::vector<double> targets) {
    const auto product = [](const Factors& a, const Factors& b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    Factors solution(rows.front().size());
    for (std::size_t j = 0; j < rows.size(); ++j) {
        for (std::size_t step = 0; step < 2 * j; ++step) { // Twice, for the digits.
            const std::size_t earlier = step % j;
            const double share = product(rows[j], rows[earlier]) / product(rows[earlier], rows[earlier]);
            add_factors(rows[j], -share, rows[earlier]);
            targets[j] -= share * targets[earlier];
        }
        add_factors(solution, targets[j] / product(rows[j], rows[j]), rows[j]);
    }
    return solution;
}

/// From 0 at `from` to 1 at `to`.
double nearest_share_of_edge(const Vec3& from, const Vec3& to, const Vec3& point) {
    return from == to ? 0 : std::clamp(dot(point - from, to - from) / squared_norm(to - from), 0.0, 1.0);
}

/// The corners of a face.
struct FaceOutline {
    std::vector<Vec3> corners;
    Vec3 normal{}; ///< Of unit length; zero if the face has no area.

    FaceOutline(const Topology& topology, FaceId face) {
        for (const VertexId vertex : topology.face_to_vertices[face]) {
            corners.push_back(topology.position[vertex]);
        }
        const Vec3 area = area_vector(corners);
        normal = norm(area) > 1e-14 * std::pow(diameter_of(corners), 2) ? area / norm(area) : Vec3{};
    }

    const Vec3& end_of(std::size_t side) const { return corners[(side + 1) % corners.size()]; }

    Vec3 nearest_on_side(std::size_t side, const Vec3& point) const {
        const Vec3& from = corners[side];
        return from + nearest_share_of_edge(from, end_of(side), point) * (end_of(side) - from);
    }

    Vec3 nearest_to(const Vec3& point) const {
        const Vec3 in_plane = point - dot(point - corners[0], normal) * normal;
        if (encloses(corners, normal, in_plane)) {
            return in_plane;
        }
        Vec3 on_rim = corners[0];
        for (std::size_t side = 0; side < corners.size(); ++side) {
            const Vec3 on_side = nearest_on_side(side, in_plane);
            on_rim = squared_norm(on_side - in_plane) < squared_norm(on_rim - in_plane) ? on_side : on_rim;
        }
        return on_rim;
    }
};

/// A face of a cell, or a side of a face, as a point inside sees it.
struct RimPart {
    std::size_t index;
    Vec3 nearest;
    double width; ///< Of the cell or face, at right angles to this part.
};

/// The basis functions of one cell.
class CellValues {
public:
    CellValues(const PointValues& space, CellId cell, double tolerance)
        : space_(space),
          topology_(space.topology),
          dofs_(space.dofs.cell_to_dofs[cell]),
          cell_(cell),
          tolerance_(tolerance) {}

    Factors in_cell(const Vec3& point) const {
        const std::span<const FaceId> faces = topology_.cell_to_faces[cell_];
        std::vector<RimPart> rim;
        for (std::size_t i = 0; i < faces.size(); ++i) {
            if (const FaceOutline outline(topology_, faces[i]); outline.normal != Vec3{}) {
                rim.push_back(
                    {i, outline.nearest_to(point), width_of(topology_.cell_to_vertices[cell_], outline.normal)});
            }
        }
        return blend(
            point, rim, [&](const Vec3& place) { return projected(place); },
            [&](const RimPart& part) { return on_face(faces[part.index], part.nearest); });
    }

private:
    bool is_first_order() const { return space_.projector != nullptr; }
    Unknowns unknowns() const { return {topology_, *space_.edges, *space_.layout, space_.dofs}; }
    std::size_t slot_of(DofId dof) const { return std::ranges::find(dofs_, dof) - dofs_.begin(); }
    bool is_negligible(double distance, double width) const { return distance <= std::min(tolerance_, 1e-3 * width); }

    double width_of(std::span<const VertexId> vertices, const Vec3& direction) const {
        const auto height = [&](VertexId id) {
            return dot(topology_.position[id] - topology_.position[vertices.front()], direction);
        };
        const auto [lowest, highest] = std::ranges::minmax(vertices, {}, height);
        return height(highest) - height(lowest);
    }

    /// The polynomial, plus what it misses on those parts of the rim that are within a quarter of the width. A part's
    /// weight grows from 0 there to 1 on it.
    Factors blend(const Vec3& point, const std::vector<RimPart>& rim, FunctionRef<Factors(const Vec3&)> polynomial,
                  FunctionRef<Factors(const RimPart&)> on_rim) const {
        Factors missed(dofs_.size());
        double weights = 1;
        for (const RimPart& part : rim) {
            const double distance = norm(part.nearest - point);
            if (is_negligible(distance, part.width)) {
                return on_rim(part);
            }
            if (const double weight = std::pow(part.width / 4 / distance, 2) - 1; weight > 0) {
                add_factors(missed, weight, on_rim(part));
                add_factors(missed, -weight, polynomial(part.nearest));
                weights += weight;
            }
        }
        Factors values = polynomial(point);
        add_factors(values, 1 / weights, missed);
        return values;
    }

    Factors projected(const Vec3& point) const {
        Factors values(dofs_.size());
        if (is_first_order()) {
            for (std::size_t i = 0; i < values.size(); ++i) {
                values[i] = 1 / static_cast<double>(values.size()) +
                            dot(space_.projector->gradient.at(cell_, i), point - space_.projector->vertex_mean[cell_]);
            }
            return values;
        }
        const LocalBasis basis(*space_.bases, cell_);
        std::vector<double> q(basis.size());
        MonomialSet(3, space_.bases->degree).evaluate(basis.frame()(point), q);
        solve_lower(basis.factor(), q);
        const MatrixView elliptic = as_matrix(space_.projections->elliptic[cell_], values.size());
        for (std::size_t j = 0; j < q.size(); ++j) {
            for (std::size_t i = 0; i < values.size(); ++i) {
                values[i] += q[j] * elliptic(j, i);
            }
        }
        return values;
    }

    Factors on_face(FaceId face, const Vec3& point) const {
        const FaceOutline outline(topology_, face);
        std::vector<RimPart> rim;
        for (std::size_t side = 0; side < outline.corners.size(); ++side) {
            if (const Vec3 across = cross(outline.end_of(side) - outline.corners[side], outline.normal);
                across != Vec3{}) {
                rim.push_back({side, outline.nearest_on_side(side, point),
                               width_of(topology_.face_to_vertices[face], across / norm(across))});
            }
        }
        return blend(
            point, rim, [&](const Vec3& place) { return fitted(face, outline, place); },
            [&](const RimPart& part) { return on_side(face, part.index, part.nearest); });
    }

    std::vector<DofId> dofs_of(FaceId face) const {
        const std::span<const VertexId> vertices = topology_.face_to_vertices[face];
        std::vector<DofId> list(is_first_order() ? vertices.size() : unknowns().count_on(face));
        if (is_first_order()) {
            std::ranges::transform(vertices, list.begin(), [](VertexId vertex) { return DofId(vertex.value); });
        } else {
            unknowns().of_face(face, list);
        }
        return list;
    }

    std::vector<double> monomials_at(FaceId face, const FaceOutline& outline, const Vec3& point) const {
        if (is_first_order()) {
            const Vec3& origin = outline.corners[0];
            const auto reach = [&](const Vec3& corner) { return squared_norm(corner - origin); };
            const Vec3 along = std::ranges::max(outline.corners, {}, reach) - origin;
            return {1, dot(point - origin, along), dot(point - origin, cross(outline.normal, along))};
        }
        const LocalBasis basis(*space_.face_bases, face);
        std::vector<double> values(basis.size());
        MonomialSet(2, space_.face_bases->degree).evaluate(basis.frame()(point), values);
        return values;
    }

    /// The polynomial whose unknowns are nearest to the face's. The stored projection is a degree short on inner faces.
    Factors fitted(FaceId face, const FaceOutline& outline, const Vec3& point) const {
        const std::vector<DofId> list = dofs_of(face);
        const std::size_t points = list.size() - (is_first_order() ? 0 : space_.layout->per_entity[DofLayout::face]);
        const std::vector<double> targets = monomials_at(face, outline, point);
        std::vector<Factors> rows(targets.size(), Factors(dofs_.size()));
        for (std::size_t i = 0; i < points; ++i) {
            const Vec3 place = is_first_order() ? outline.corners[i] : unknowns().offset_of(list[i], {});
            const std::vector<double> values = monomials_at(face, outline, place);
            for (std::size_t j = 0; j < rows.size(); ++j) {
                rows[j][slot_of(list[i])] = values[j];
            }
        }
        for (std::size_t i = points; i < list.size(); ++i) {
            for (std::size_t j = 0; j < rows.size(); ++j) {
                rows[j][slot_of(list[i])] = LocalBasis(*space_.face_bases, face).unknown_of_monomial(i - points, j);
            }
        }
        return shortest_solution(std::move(rows), targets);
    }

    /// Lagrange's polynomials through the unknowns of the edge.
    Factors on_side(FaceId face, std::size_t side, const Vec3& point) const {
        const std::span<const VertexId> vertices = topology_.face_to_vertices[face];
        std::array<VertexId, 2> ends{vertices[side], vertices[(side + 1) % vertices.size()]};
        std::vector<std::pair<DofId, double>> nodes;
        if (!is_first_order()) {
            const EdgeId edge = space_.edges->face_to_edges[face][side];
            ends = space_.edges->ends[edge];
            for (std::size_t i = 0; i < space_.layout->edge_points.size(); ++i) {
                nodes.emplace_back(space_.layout->dof(edge, i), space_.layout->edge_points[i]);
            }
        }
        nodes.emplace_back(DofId(ends[0].value), 0);
        nodes.emplace_back(DofId(ends[1].value), 1);

        const double length = norm(topology_.position[ends[1]] - topology_.position[ends[0]]);
        double share = nearest_share_of_edge(topology_.position[ends[0]], topology_.position[ends[1]], point);
        share = is_negligible(std::min(share, 1 - share) * length, length) ? std::round(share) : share;
        Factors values(dofs_.size());
        for (const auto& [dof, place] : nodes) {
            double& value = values[slot_of(dof)] = 1;
            for (const auto& [other, other_place] : nodes) {
                value *= other == dof ? 1 : (share - other_place) / (place - other_place);
            }
        }
        return values;
    }

    const PointValues& space_;
    const Topology& topology_;
    std::span<const DofId> dofs_;
    CellId cell_;
    double tolerance_;
};

} // namespace

std::vector<double> PointValues::at(CellId cell, const Vec3& point, double tolerance) const {
    POLYVEM_ASSERT(projector != nullptr || (projections && bases && face_bases && edges && layout));
    return CellValues(*this, cell, tolerance).in_cell(point);
}

} // namespace polyvem::spaces
