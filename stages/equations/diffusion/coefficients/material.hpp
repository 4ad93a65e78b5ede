#pragma once

#include "stages/components/problem.hpp"
#include "stages/numerics/fields/formulas.hpp"
#include "stages/numerics/point_batch.hpp"
#include "stages/numerics/symmetric_tensor.hpp"

#include <optional>
#include <vector>

namespace polyvem {

/// The diffusion and the reaction of one material on the mesh. A tensor that is not symmetric and positive definite is
/// an InputError.
class MeshMaterial {
public:
    MeshMaterial(const Material& material, const fields::Values* values, const Topology& topology);

    /// One, three or nine, as `Diffusion::entries`.
    const fields::Formulas& diffusion() const { return diffusion_; }
    const fields::Formulas& reaction() const { return reaction_; }

    /// Within a cell, so that it has to be integrated.
    bool diffusion_varies() const { return !diffusion_.are_constant_in_cells(); }
    bool reaction_varies() const { return !reaction_.are_constant_in_cells(); }

    /// If it does not vary.
    SymmetricTensor tensor_in(CellId cell) const { return uniform_ ? *uniform_ : tensor_from_fields(cell); }
    /// `local` is `diffusion().on(cell)`.
    SymmetricTensor tensor_at(const fields::Local& local, CellId cell, const Vec3& point) const;
    /// At a point of a batch in which `diffusion()` was evaluated.
    SymmetricTensor tensor_at(const PointBatch& batch, CellId cell, std::size_t index) const;

private:
    SymmetricTensor tensor_from_fields(CellId cell) const;
    SymmetricTensor checked(FunctionRef<double(std::size_t)> entry, CellId cell, const Vec3& point) const;

    const Topology& topology_;
    Diffusion entries_;
    fields::Formulas diffusion_;
    fields::Formulas reaction_;
    std::optional<SymmetricTensor> uniform_;
};

std::vector<MeshMaterial> materials_on(const Topology& topology, const equations::ProblemWithoutSource& given);

} // namespace polyvem
