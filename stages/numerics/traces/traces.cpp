#include "stages/numerics/traces/traces.hpp"

#include "framework/parallel/loops.hpp"
#include "framework/support/log.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/numerics/face_quadrature.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace polyvem::traces {
namespace {

constexpr double share_of_the_way = 1e-3;

Vec3 middle_of(const Topology& topology, CellId cell) {
    const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
    const Vec3 first = topology.position[vertices.front()];
    Vec3 sum{};
    for (const VertexId vertex : vertices) {
        sum += topology.position[vertex] - first;
    }
    return first + sum / static_cast<double>(vertices.size());
}

/// The middle of the cell; where a non-convex cell has that in front of the face, a point behind the face instead.
Vec3 point_behind(const Topology& topology, CellId cell, const Vec3& on_face, const Vec3& normal) {
    const auto depth_of = [&](const Vec3& point) { return dot(on_face - point, normal); };
    double least_depth = 0;
    for (const VertexId vertex : topology.cell_to_vertices[cell]) {
        least_depth = std::max(least_depth, 0.01 * depth_of(topology.position[vertex]));
    }
    const Vec3 middle = middle_of(topology, cell);
    return middle - std::max(least_depth - depth_of(middle), 0.0) * normal;
}

/// If so, a step towards the point from anywhere on the cell's surface leads into the cell.
bool is_behind_all_faces(const Topology& topology, CellId cell, const Vec3& point) {
    const std::span<const FaceId> faces = topology.cell_to_faces[cell];
    for (std::size_t i = 0; i < faces.size(); ++i) {
        const std::span<const VertexId> vertices = topology.face_to_vertices[faces[i]];
        const Vec3 first = topology.position[vertices.front()];
        Vec3 area{};
        for (std::size_t k = 2; k < vertices.size(); ++k) {
            area += cross(topology.position[vertices[k - 1]] - first, topology.position[vertices[k]] - first);
        }
        if (topology.outward[cell][i] * dot(area, first - point) < 0) {
            return false;
        }
    }
    return true;
}

Vec3 magnitudes_of(const Vec3& vector) {
    return {std::abs(vector.x), std::abs(vector.y), std::abs(vector.z)};
}

} // namespace

double FaceFormula::operator()(const Vec3& point) const {
    const std::array<double, 6> here = boundary_variables_at(point, normal_);
    if (!has_branches_) {
        return local_(here);
    }
    const double limit = local_.limit(here, inside(point, look_ahead_));
    if (std::isfinite(limit)) {
        if (overruled_ != nullptr && limit != local_.limit(here, here)) {
            *overruled_ = 1;
        }
        return limit;
    }
    // The branch is undefined on the face, as in if(x > 0, sin(x)/x, 1). The other one gives the value there, but not
    // the slope.
    return is_derived_flux_ ? approached(point) : local_(here);
}

std::array<double, 6> FaceFormula::inside(const Vec3& point, double share) const {
    return boundary_variables_at(point + share * (inner_point_ - point) - rounding_ * normal_, normal_);
}

double FaceFormula::approached(const Vec3& point) const {
    const double far = local_(inside(point, 1e-2));
    const double near = local_(inside(point, 1e-4));
    const double nearest = local_(inside(point, 1e-6));
    if (std::abs(nearest - near) > 0.5 * std::abs(near - far) + 1e-6 * std::abs(nearest)) {
        throw InputError(formula_.origin().where, fmt::format("{} has no finite limit at (x, y, z) = {}",
                                                              formula_.origin().key, to_string(point)));
    }
    return nearest;
}

ConditionFormulas::ConditionFormulas(const std::vector<BoundaryCondition>& conditions, const Topology& topology,
                                     const Boundary& boundary, const fields::Values* field_values)
    : conditions_(conditions), topology_(topology), boundary_(boundary), overruled_(boundary.ids().size(), 0) {
    const auto add = [&](const Formula& formula) {
        constexpr std::size_t point_and_normal = 6;
        if (!formula.fields().empty()) {
            with_fields_.try_emplace(&formula, std::vector{formula}, field_values, topology, point_and_normal);
        }
    };
    for (const BoundaryCondition& condition : conditions) {
        add(condition.alpha);
        add(condition.side_alpha);
        for (const std::vector<Formula>* values : {&condition.values, &condition.side_values}) {
            std::for_each_n(values->begin(), is_derived(condition) || values->empty() ? values->size() : 1, add);
        }
    }
    for (int axis = 0; axis < 3; ++axis) {
        const auto coordinate = [&](BoundaryFaceId face) { return magnitudes_of(boundary.centroid[face])[axis]; };
        largest_coordinates_[axis] = reduce_over_ranks(boundary.ids(), 0.0, coordinate, larger);
    }
}

FaceFormula ConditionFormulas::from_behind(const Formula& formula, BoundaryFaceId face) const {
    constexpr double relative_rounding = 16 * std::numeric_limits<double>::epsilon();
    const auto found = with_fields_.find(&formula);
    FaceFormula result(formula,
                       found != with_fields_.end()
                           ? found->second.on(spaces::side_at(topology_, boundary_.inner_sides, face))
                           : fields::Local(formula),
                       boundary_.normal[face]);
    result.has_branches_ = formula.has_branches();
    result.rounding_ = relative_rounding * dot(magnitudes_of(result.normal_), largest_coordinates_);
    return result;
}

FaceFormula ConditionFormulas::value(BoundaryFaceId face) {
    const BoundaryCondition& condition = conditions_[boundary_.condition[face]];
    const bool is_flux = condition.type != BoundaryType::dirichlet;
    const std::vector<Formula>& values = is_inside(face) ? condition.side_values : condition.values;
    POLYVEM_ASSERT(!values.empty());
    const Entry material = is_derived(condition) ? boundary_.material[face] : 0;
    FaceFormula result = from_behind(values[material], face);
    if (!is_derived(condition)) {
        result.has_branches_ = result.has_branches_ && is_flux;
        result.overruled_ = &overruled_[face];
        return result;
    }
    result.is_derived_flux_ = is_flux;
    if (result.has_branches_) {
        // A derived Robin value holds alpha, which has to take the same branch there as it does alone.
        result.look_ahead_ = condition.alpha.has_branches() ? 0 : share_of_the_way;
        const CellId cell = spaces::side_at(topology_, boundary_.inner_sides, face).cell;
        result.inner_point_ = point_behind(topology_, cell, boundary_.centroid[face], result.normal_);
    }
    return result;
}

FaceFormula ConditionFormulas::alpha(BoundaryFaceId face) {
    const BoundaryCondition& condition = conditions_[boundary_.condition[face]];
    FaceFormula result = from_behind(is_inside(face) ? condition.side_alpha : condition.alpha, face);
    result.overruled_ = &overruled_[face];
    return result;
}

void ConditionFormulas::report() const {
    std::vector<std::int64_t> faces(conditions_.size());
    for (const BoundaryFaceId face : boundary_.ids()) {
        faces[boundary_.condition[face]] += overruled_[face];
    }
    each_over_ranks(std::span(faces));
    for (std::size_t index = 0; index < faces.size(); ++index) {
        if (faces[index] > 0) {
            const Node& entry = conditions_[index].selector.entry;
            note(fmt::format("{}: {}: a formula switches on {}, and takes the branch of the cell behind; to name a "
                             "face itself, use == or 'where'",
                             entry.where.to_string(), entry.path, counted(faces[index], "face")));
        }
    }
}

bool is_derived(const BoundaryCondition& condition) {
    return condition.selector.entry.find("value") == nullptr;
}

double exact_at(const Formula& exact, const Vec3& point, const Topology& topology, std::span<const CellId> cells) {
    const std::array here{point.x, point.y, point.z};
    const double on_point = exact(here);
    std::optional<double> nearest;
    for (const CellId cell : cells) {
        const Vec3 middle = middle_of(topology, cell);
        const Vec3 inside = point + share_of_the_way * (middle - point);
        const double limit = exact.limit(here, std::array{inside.x, inside.y, inside.z});
        if (limit == on_point || !std::isfinite(limit)) {
            return on_point;
        }
        if ((!nearest || std::abs(limit - on_point) < std::abs(*nearest - on_point)) &&
            is_behind_all_faces(topology, cell, middle)) {
            nearest = limit;
        }
    }
    return nearest.value_or(on_point);
}

} // namespace polyvem::traces
