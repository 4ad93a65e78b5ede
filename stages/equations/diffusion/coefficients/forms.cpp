#include "stages/equations/diffusion/coefficients/forms.hpp"

#include "framework/support/log.hpp"
#include "stages/equations/diffusion/coefficients/integration.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

bool is_a_number(const std::optional<SymmetricTensor>& k) {
    return k && k->xx == k->yy && k->xx == k->zz && k->xy == 0 && k->xz == 0 && k->yz == 0;
}

/// A square matrix of zeros for each cell for which `has_one` holds.
template <class Predicate>
Ragged<CellId, double> zero_forms(IdRange<CellId> cells, std::size_t size, const Predicate& has_one) {
    const Rows rows(cells, [&](CellId cell) { return has_one(cell) ? size * padded(size) : 0; });
    return {rows, Array<double>(rows.total(), 0.0)};
}

} // namespace

FormBuilder::FormBuilder(const std::vector<MeshMaterial>& materials, const Regions& regions,
                         const CellGeometry& geometry, const CellBases& bases, CellForms& forms)
    : materials_(materials), regions_(regions), geometry_(geometry), bases_(bases), forms_(forms) {
    forms.diffusion =
        zero_forms(geometry.ids(), 3 * block_size(), [&](CellId cell) { return !is_a_number(tensor_in(cell)); });
    forms.reaction =
        zero_forms(geometry.ids(), monomial_count(bases.degree), [&](CellId cell) { return reaction_in(cell) != 0.0; });
    for_each(geometry.ids(), [&](CellId cell) {
        const SymmetricTensor tensor = tensor_in(cell).value_or(SymmetricTensor{});
        const double rate = reaction_in(cell).value_or(0);
        for (std::size_t i = 0; 3 * i < diffusion(cell).rows; ++i) {
            add_to_blocks(cell, i, i, geometry.volume[cell], tensor);
        }
        for (std::size_t i = 0; i < reaction(cell).rows; ++i) {
            reaction(cell)(i, i) = geometry.volume[cell] * rate;
        }
    });
}

std::optional<SymmetricTensor> FormBuilder::tensor_in(CellId cell) const {
    const MeshMaterial& material = materials_[regions_.material[cell]];
    return material.diffusion_varies() ? std::nullopt : std::optional(material.tensor_in(cell));
}

std::optional<double> FormBuilder::reaction_in(CellId cell) const {
    const MeshMaterial& material = materials_[regions_.material[cell]];
    return material.reaction_varies() ? std::nullopt : std::optional(material.reaction().constant_in(cell));
}

int FormBuilder::quadrature_degree(int wanted) const {
    int needed = 1;
    for (const MeshMaterial& material : materials_) {
        needed = material.diffusion_varies() || material.reaction_varies() ? 2 * bases_.degree - 2 : needed;
    }
    if (wanted < needed) {
        note(fmt::format("pipeline.coefficients.quadrature_degree is raised from {} to {}: with less, the matrix of "
                         "order {} may be singular",
                         wanted, needed, bases_.degree));
    }
    return std::max(wanted, needed);
}

void FormBuilder::add_to_blocks(CellId cell, std::size_t i, std::size_t j, double factor,
                                const SymmetricTensor& tensor) const {
    const MatrixRef form = diffusion(cell);
    const std::size_t size = block_size();
    const std::array<Vec3, 3> rows = {Vec3{tensor.xx, tensor.xy, tensor.xz}, Vec3{tensor.xy, tensor.yy, tensor.yz},
                                      Vec3{tensor.xz, tensor.yz, tensor.zz}};
    for (int a = 0; a < 3; ++a) {
        for (int b = 0; b < 3; ++b) {
            form(a * size + i, b * size + j) += factor * rows[a][b];
        }
    }
}

// 1 is q_0, and x - centroid is a combination of q_0 to q_3.
Moments FormBuilder::reaction_moments(CellId cell) const {
    const MatrixView form = reaction(cell);
    if (form.empty()) {
        return {};
    }
    const LocalBasis basis(bases_, cell);
    const std::array<Vec3, 3> tangents = basis.frame().tangents();
    std::array<Vec3, 4> offset{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        for (std::size_t j = 0; j <= axis + 1; ++j) {
            offset[j] += basis.factor()(axis + 1, j) * tangents[axis];
        }
    }
    Moments moments{form(0, 0)};
    for (std::size_t i = 0; i < offset.size(); ++i) {
        const Vec3& a = offset[i];
        moments.first += form(0, i) * a;
        for (std::size_t j = 0; j < offset.size(); ++j) {
            const Vec3 b = form(i, j) * offset[j];
            moments.second += {a.x * b.x, a.y * b.y, a.z * b.z, a.x * b.y, a.x * b.z, a.y * b.z};
        }
    }
    return moments;
}

CellCoefficients FormBuilder::means() const {
    CellCoefficients coefficients = zero_coefficients(materials_, geometry_.ids().size());
    for_each(geometry_.ids(), [&](CellId cell) {
        if (const std::optional<SymmetricTensor> tensor = tensor_in(cell)) {
            add_diffusion(coefficients, cell, *tensor);
        } else {
            const auto mean = [&](std::size_t a, std::size_t b) {
                return diffusion(cell)(a * block_size(), b * block_size()) / geometry_.volume[cell];
            };
            add_diffusion(coefficients, cell, {mean(0, 0), mean(1, 1), mean(2, 2), mean(0, 1), mean(0, 2), mean(1, 2)});
        }
        if (!coefficients.reaction.empty()) {
            coefficients.reaction[cell] = reaction_moments(cell);
        }
    });
    return coefficients;
}

} // namespace polyvem
