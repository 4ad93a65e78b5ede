#include "stages/numerics/general/constraints.hpp"

#include "stages/components/surfaces.hpp"
#include "stages/numerics/general/point_formulas.hpp"

#include <Eigen/Eigenvalues>
#include <fmt/core.h>

namespace polyvem::equations {
namespace {

/// The normals of the planes of symmetry at one node.
struct Normals {
    SymmetricTensor products{};
    Vec3 sum{};
    Entry entry = 0; ///< One of theirs.

    Normals operator+(const Normals& other) const {
        return {products + other.products, sum + other.sum, std::max(entry, other.entry)};
    }
};

/// Normals that differ by less than about a degree are those of one plane, with rounded coordinates.
constexpr double least_second_direction = 1e-4;

std::vector<BoundaryCondition> conditions_on(const Statement& statement, std::size_t unknown, double time) {
    std::vector<BoundaryCondition> conditions;
    for (const Statement::Condition& condition : statement.conditions) {
        const std::optional<Formula>& value = condition.fixed[unknown];
        const std::vector values(statement.materials.size(), at_time(value.value_or(Formula()), time));
        conditions.push_back(
            {condition.selector, value ? BoundaryType::dirichlet : BoundaryType::neumann, values, {}, values});
    }
    return conditions;
}

Column<DofId, Normals> normals_at_nodes(const Statement& statement, const ConstraintFinder& finder) {
    const Boundary& boundary = finder.fix.boundary;
    Column<DofId, Normals> normals(finder.fix.dofs.size(), Normals());
    for (const BoundaryFaceId face : boundary.ids()) {
        if (!statement.conditions[boundary.condition[face]].slides) {
            continue;
        }
        // The normal of a tiny face is mostly rounding.
        const CellId cell = spaces::side_at(finder.fix.topology, boundary.inner_sides, face).cell;
        const double tiny = 1e-3 * std::pow(finder.geometry.volume[cell], 2.0 / 3);
        const double weight = boundary.area[face] / (boundary.area[face] + tiny);
        const Vec3 normal = boundary.normal[face];
        for (const DofId node : finder.fix.dofs.boundary_to_dofs[face]) {
            normals[node] = normals[node] +
                            Normals{weight * SymmetricTensor::outer(normal), weight * normal, boundary.condition[face]};
        }
    }
    finder.fix.dofs.sharing.combine(normals, std::plus());
    return normals;
}

Eigen::Matrix3d dense_form_of(const SymmetricTensor& a) {
    return Eigen::Matrix3d{{a.xx, a.xy, a.xz}, {a.xy, a.yy, a.yz}, {a.xz, a.yz, a.zz}};
}

/// Each facet of a curved surface would hold a direction of its own, and nothing could slide.
bool is_curved(const Normals& normals) {
    const double total = normals.products.trace();
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> spectrum(dense_form_of(normals.products));
    constexpr double gentle_bend = 0.94; // The cosine of half of 40 degrees.
    return spectrum.eigenvalues()[1] > least_second_direction * total && norm(normals.sum) > gentle_bend * total;
}

/// Adds u . n = 0 to what is fixed already, which comes first.
void slide_node(const Normals& normals, std::size_t first, Constraints& constraints) {
    const Eigen::Matrix3d products = dense_form_of(normals.products) / normals.products.trace();
    Eigen::Vector3d is_free;
    Eigen::Vector3d value;
    for (Eigen::Index axis = 0; axis < 3; ++axis) {
        is_free[axis] = 1 - constraints.fixed[DofId(first + axis)];
        value[axis] = constraints.values[DofId(first + axis)];
    }
    // Fixed axes get eigenvalues of their own, above all others.
    Eigen::Matrix3d held = is_free.asDiagonal() * products * is_free.asDiagonal();
    held.diagonal() += 2 * (Eigen::Vector3d::Ones() - is_free);
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> spectrum(held);
    const Eigen::Vector3d pull = -(products * value).cwiseProduct(is_free);
    Eigen::Matrix3d onto_held = Eigen::Matrix3d::Zero();
    for (Eigen::Index i = 0; i < 3; ++i) {
        if (const Eigen::Vector3d axis = spectrum.eigenvectors().col(i);
            spectrum.eigenvalues()[i] > least_second_direction) {
            onto_held += axis * axis.transpose();
            value += axis * axis.dot(pull) / spectrum.eigenvalues()[i];
        }
    }
    constexpr double rounding = 1e-10;
    const bool is_turned = !onto_held.isDiagonal(rounding);
    Turn turn{first};
    for (Eigen::Index i = 0; i < 3; ++i) {
        const Eigen::Vector3d axis =
            is_turned ? Eigen::Vector3d(spectrum.eigenvectors().col(i)) : Eigen::Vector3d::Unit(i);
        const bool is_held = axis.dot(onto_held * axis) > 0.5;
        constraints.fixed[DofId(first + i)] = is_held ? 1 : 0;
        constraints.values[DofId(first + i)] = is_held ? axis.dot(value) : 0;
        turn.axes[i] = {axis[0], axis[1], axis[2]};
    }
    if (is_turned) {
        constraints.turns.push_back(turn);
    }
}

void add_symmetry(const Statement& statement, const ConstraintFinder& finder, Constraints& constraints) {
    const Column<DofId, Normals> normals = normals_at_nodes(statement, finder);
    const Topology& topology = finder.fix.topology;
    for (const DofId node : normals.ids()) {
        if (!(normals[node].products.trace() > 0)) {
            continue;
        }
        if (node.index() < topology.vertices().size() && is_curved(normals[node])) {
            statement.conditions[normals[node].entry].selector.entry.fail(
                fmt::format("symmetry is for planes, and these faces bend at {}",
                            to_string(topology.position[VertexId(node.value)])));
        }
        slide_node(normals[node], node.index() * statement.unknowns() + displacement_in(statement)->first, constraints);
    }
}

} // namespace

const Quantity* displacement_in(const Statement& statement) {
    const auto found = std::ranges::find(statement.quantities, true, &Quantity::is_displacement);
    return found != statement.quantities.end() ? &*found : nullptr;
}

Constraints ConstraintFinder::operator()(const Statement& statement, double time, int quadrature_degree) const {
    const std::size_t unknowns = statement.unknowns();
    Constraints constraints{Column<DofId, std::uint8_t>(unknowns * fix.dofs.size()),
                            DofVector(unknowns * fix.dofs.size()),
                            {},
                            quadrature_degree};
    for (std::size_t unknown = 0; unknown < unknowns; ++unknown) {
        const Dirichlet own = fix(conditions_on(statement, unknown, time), edges, quadrature_degree);
        for_each(fix.dofs.ids(), [&](DofId node) {
            constraints.fixed[DofId(node.index() * unknowns + unknown)] = own.fixed[node];
            constraints.values[DofId(node.index() * unknowns + unknown)] = own.values[node];
        });
    }
    if (std::ranges::any_of(statement.conditions, &Statement::Condition::slides)) {
        add_symmetry(statement, *this, constraints);
    }
    return constraints;
}

const Turn* turn_at(std::span<const Turn> turns, std::size_t first, std::size_t count) {
    const auto found = std::ranges::lower_bound(turns, first, {}, &Turn::first);
    return found != turns.end() && found->first < first + count ? &*found : nullptr;
}

void turn(std::span<const Turn> turns, DofVector& vector) {
    for_each_index(turns.size(), [&](std::size_t index) {
        double* entries = vector.data() + turns[index].first;
        const Vec3 before{entries[0], entries[1], entries[2]};
        std::ranges::transform(turns[index].axes, entries, [&](const Vec3& axis) { return dot(axis, before); });
    });
}

void turn_back(std::span<const Turn> turns, DofVector& vector) {
    for_each_index(turns.size(), [&](std::size_t index) {
        const auto& [first, axes] = turns[index];
        double* entries = vector.data() + first;
        const Vec3 sum = entries[0] * axes[0] + entries[1] * axes[1] + entries[2] * axes[2];
        std::ranges::copy(std::array{sum.x, sum.y, sum.z}, entries);
    });
}

} // namespace polyvem::equations
