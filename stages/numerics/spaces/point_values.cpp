#include "stages/numerics/spaces/point_values.hpp"

#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"

namespace polyvem::spaces {

std::vector<double> PointValues::at(CellId cell, const Vec3& point) const {
    std::vector<double> values(dofs.cell_to_dofs[cell].size());
    if (projector != nullptr) {
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = 1 / static_cast<double>(values.size()) +
                        dot(projector->gradient.at(cell, i), point - projector->vertex_mean[cell]);
        }
        return values;
    }
    POLYVEM_ASSERT(projections != nullptr && bases != nullptr);
    const LocalBasis basis(*bases, cell);
    std::vector<double> q(basis.size());
    MonomialSet(3, bases->degree).evaluate(basis.frame()(point), q);
    solve_lower(basis.factor(), q);
    const MatrixView elliptic = as_matrix(projections->elliptic[cell], values.size());
    for (std::size_t j = 0; j < q.size(); ++j) {
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] += q[j] * elliptic(j, i);
        }
    }
    return values;
}

} // namespace polyvem::spaces
