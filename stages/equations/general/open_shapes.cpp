#include "stages/equations/general/open_shapes.hpp"

#include "stages/numerics/general/constraints.hpp"

#include <fmt/core.h>

namespace polyvem::equations {
namespace {

constexpr double negligible_part = 1e-5;

std::string rounded_text(Vec3 vector, double scale) {
    for (int axis = 0; axis < 3; ++axis) {
        vector[axis] = std::abs(vector[axis]) < negligible_part * scale ? 0 : vector[axis];
    }
    return to_string(vector);
}

std::string name_of_motion(const Vec3& shift, const Vec3& spin, const Pivot& pivot) {
    if (norm(spin) < negligible_part * norm(shift)) {
        return "a translation along " + rounded_text(shift / norm(shift), 1);
    }
    const Vec3 on_axis = pivot.centre + pivot.radius / squared_norm(spin) * cross(spin, shift);
    const bool advances = std::abs(dot(spin, shift)) > negligible_part * squared_norm(spin);
    return fmt::format("a {} about the axis along {} through {}", advances ? "screw motion" : "rotation",
                       rounded_text(spin / norm(spin), 1), rounded_text(on_axis, pivot.radius));
}

} // namespace

ShapesAtVertices::ShapesAtVertices(const Statement& statement, const Context& context, const Constraints& constraints)
    : context_(context),
      turns_(constraints.turns),
      pivots_(pivots_of_parts(context)),
      count_(static_cast<Eigen::Index>(statement.unknowns())) {
    for (const Quantity& quantity : statement.quantities) {
        quantities_.insert(quantities_.end(), quantity.width, &quantity);
        rotations_.insert(rotations_.end(), quantity.width,
                          quantity.is_displacement ? std::optional(count_) : std::nullopt);
        count_ += quantity.is_displacement ? 3 : 0;
    }
}

ShapesAtVertices::Place ShapesAtVertices::place_of(VertexId vertex, std::size_t unknown) const {
    const DofId node(vertex.value);
    Place place{context_.topology().part[context_.dofs().dof_to_cells[node].front()],
                unknown,
                context_.topology().position[vertex],
                {}};
    if (rotations_[unknown]) {
        const std::size_t first = context_.position(node, quantities_[unknown]->first).index();
        const std::size_t component = unknown - quantities_[unknown]->first;
        const Turn* turned = turn_at(turns_, first);
        place.axis[static_cast<int>(component)] = 1;
        place.axis = turned != nullptr ? turned->axes[component] : place.axis;
    }
    return place;
}

void ShapesAtVertices::evaluate(const Place& place, Eigen::VectorXd& values) const {
    values.setZero(count_);
    const std::optional<Eigen::Index> rotations = rotations_[place.unknown];
    if (!rotations) {
        values[static_cast<Eigen::Index>(place.unknown)] = 1;
        return;
    }
    const Vec3 lever = cross((place.position - pivots_[place.part].centre) / pivots_[place.part].radius, place.axis);
    for (int axis = 0; axis < 3; ++axis) {
        values[static_cast<Eigen::Index>(quantities_[place.unknown]->first) + axis] = place.axis[axis];
        values[*rotations + axis] = lever[axis];
    }
}

std::vector<std::string> simplify_and_name(const ShapesAtVertices& shapes, const Statement& statement,
                                           std::uint32_t part, Eigen::MatrixXd& modes) {
    // Gauss and Jordan, from the last shape on, so that the rows which are left for translations have no rotation.
    Eigen::Index left = modes.rows();
    for (Eigen::Index column = modes.cols(); column-- > 0 && left > 0;) {
        Eigen::Index best = 0;
        if (modes.col(column).head(left).cwiseAbs().maxCoeff(&best) > negligible_part) {
            modes.row(best).swap(modes.row(--left));
            const Eigen::RowVectorXd pivot = modes.row(left) / modes(left, column);
            modes -= (modes.col(column) * pivot).eval();
            modes.row(left) = pivot;
        }
    }
    std::vector<std::string> names;
    for (Eigen::Index row = 0; row < modes.rows(); ++row) {
        const auto three_from = [&](Eigen::Index first) {
            return Vec3{modes(row, first), modes(row, first + 1), modes(row, first + 2)};
        };
        std::size_t unknown = 0;
        const auto size_of = [&](std::size_t one) {
            const std::optional<Eigen::Index> rotations = shapes.rotations_of(one);
            return std::abs(modes(row, static_cast<Eigen::Index>(one))) +
                   (rotations ? norm(three_from(*rotations)) : 0);
        };
        for (std::size_t other = 1; other < statement.unknowns(); ++other) {
            unknown = size_of(other) > size_of(unknown) ? other : unknown;
        }
        const std::optional<Eigen::Index> rotations = shapes.rotations_of(unknown);
        names.push_back(rotations
                            ? name_of_motion(three_from(static_cast<Eigen::Index>(shapes.quantity_of(unknown).first)),
                                             three_from(*rotations), shapes.pivot(part))
                            : "a constant in " + statement.variable_names[variables::index(unknown)]);
    }
    return names;
}

} // namespace polyvem::equations
