#pragma once

#include "stages/components/conditions.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/fields/formulas.hpp"

#include <map>
#include <vector>

// A formula that jumps on the boundary means there what it does just inside. A point a small step into the cell decides
// the branches, which are then evaluated on the boundary itself, so the step costs no accuracy.

namespace polyvem::traces {

/// A formula of a boundary condition on one face.
class FaceFormula {
public:
    double operator()(const Vec3& point) const;
    bool is_zero() const { return formula_.constant_value() == 0.0; }

private:
    friend class ConditionFormulas;
    FaceFormula(const Formula& formula, fields::Local local, const Vec3& normal)
        : formula_(formula), local_(std::move(local)), normal_(normal) {}

    std::array<double, 6> inside(const Vec3& point, double share) const;
    /// The value very near the point. An InputError if it does not settle on the way there.
    double approached(const Vec3& point) const;

    const Formula& formula_;
    fields::Local local_; ///< The same with the values of its fields.
    Vec3 normal_;
    bool has_branches_ = false;
    bool is_derived_flux_ = false;
    double rounding_ = 0; ///< Of the face's place along its normal.
    Vec3 inner_point_{};
    double look_ahead_ = 0;             ///< The share of the way to that point at which the branches are decided.
    std::uint8_t* overruled_ = nullptr; ///< Set if the cell's branch is not the one that holds on the face as typed.
};

/// The formulas of the boundary conditions, face by face. Threads may share it if they take different faces.
///
/// What is derived from `exact` looks a thousandth of the way into the cell, which also serves a mesh file of few
/// digits. A typed formula looks no further than rounding goes, since `x < 1e-9` is a common way to name the face x =
/// 0. A typed Dirichlet value is taken as it stands.
class ConditionFormulas {
public:
    /// Collective.
    ConditionFormulas(const std::vector<BoundaryCondition>& conditions, const Topology& topology,
                      const Boundary& boundary, const fields::Values* field_values);

    FaceFormula value(BoundaryFaceId face);
    FaceFormula alpha(BoundaryFaceId face);

    /// Collective. A note for each entry in which a typed formula did not get the value that it has on the face itself.
    void report() const;

private:
    bool is_inside(BoundaryFaceId face) const { return face.index() >= topology_.boundary_faces().size(); }
    FaceFormula from_behind(const Formula& formula, BoundaryFaceId face) const;

    const std::vector<BoundaryCondition>& conditions_;
    const Topology& topology_;
    const Boundary& boundary_;
    std::map<const Formula*, fields::Formulas> with_fields_; ///< For those of the conditions that have any.
    Vec3 largest_coordinates_{};
    Column<BoundaryFaceId, std::uint8_t> overruled_;
};

/// Whether its value comes from `exact`.
bool is_derived(const BoundaryCondition& condition);

/// The exact solution at a point on the vertices or edges of these cells: of its limits from within each, the nearest
/// to its value at the point.
double exact_at(const Formula& exact, const Vec3& point, const Topology& topology, std::span<const CellId> cells);

} // namespace polyvem::traces
