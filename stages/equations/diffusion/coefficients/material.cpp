#include "stages/equations/diffusion/coefficients/material.hpp"

#include "stages/numerics/diffusion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace polyvem {
namespace {

/// One formula for each component of the fields of several components that it names; just itself if there are none.
std::vector<Formula> by_component(const Formula& formula, const fields::Values& values) {
    const auto width_of = [&](const Formula::FieldUse& use) {
        const auto field = std::ranges::find(values.list, use.name, &fields::OnMesh::name);
        return field != values.list.end() ? field->width : 1;
    };
    std::size_t width = 1;
    for (const Formula::FieldUse& use : formula.fields()) {
        width = std::max(width, width_of(use));
    }
    std::vector<Formula> components;
    for (std::size_t component = 0; component < width; ++component) {
        components.push_back(formula.with_fields([&](const Formula::FieldUse& use) {
            const std::string name = fmt::format("{}_{}", use.name, component);
            return Formula::field(width > 1 && width_of(use) == width ? Formula::FieldUse{name, use.axis} : use);
        }));
    }
    return components;
}

/// A single formula with a field of three or nine components is a tensor.
Diffusion spread_over_components(Diffusion diffusion, const fields::Values* values) {
    if (diffusion.is_isotropic() && values != nullptr) {
        diffusion.entries = by_component(diffusion.entries.front(), *values);
    }
    if (const std::size_t count = diffusion.entries.size(); count != 1 && count != 3 && count != 9) {
        throw InputError(diffusion.origin.where,
                         fmt::format("{}: a field of {} components is no tensor by itself, as one of 3 or 9 is; write "
                                     "out the rows, as in [[K_0, K_3, K_5], [K_3, K_1, K_4], [K_5, K_4, K_2]] for six "
                                     "in VTK's order",
                                     diffusion.origin.key, count));
    }
    return diffusion;
}

} // namespace

MeshMaterial::MeshMaterial(const Material& material, const fields::Values* values, const Topology& topology)
    : topology_(topology),
      entries_(spread_over_components(material.diffusion, values)),
      diffusion_(entries_.entries, values, topology),
      reaction_({material.reaction}, values, topology),
      uniform_(constant_tensor(entries_)) {}

SymmetricTensor MeshMaterial::checked(FunctionRef<double(std::size_t)> entry, CellId cell, const Vec3& point) const {
    std::array<double, 9> values{};
    for (std::size_t index = 0; index < entries_.entries.size(); ++index) {
        values[index] = entry(index);
    }
    try {
        return checked_tensor(entries_, std::span(values).first(entries_.entries.size()), point);
    } catch (const InputError& error) {
        diffusion_.blame(error, cell);
    }
}

SymmetricTensor MeshMaterial::tensor_from_fields(CellId cell) const {
    const Vec3 corner = topology_.position[topology_.cell_to_vertices[cell].front()];
    return checked([&](std::size_t entry) { return diffusion_.constant_in(cell, entry); }, cell, corner);
}

SymmetricTensor MeshMaterial::tensor_at(const fields::Local& local, CellId cell, const Vec3& point) const {
    return checked([&](std::size_t entry) { return local(point, entry); }, cell, point);
}

SymmetricTensor MeshMaterial::tensor_at(const PointBatch& batch, CellId cell, std::size_t index) const {
    return checked([&](std::size_t entry) { return batch.values(entry)[index]; }, cell, batch.point(index));
}

std::vector<MeshMaterial> materials_on(const Topology& topology, const equations::ProblemWithoutSource& given) {
    std::vector<MeshMaterial> materials;
    materials.reserve(given.problem.materials.size());
    for (const Material& material : given.problem.materials) {
        materials.emplace_back(material, given.field_values, topology);
    }
    return materials;
}

} // namespace polyvem
