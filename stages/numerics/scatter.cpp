#include "stages/numerics/scatter.hpp"

#include "framework/parallel/grouping.hpp"

namespace polyvem {

DofVector sum_over_boundary(const Dofs& dofs, const Ragged<BoundaryFaceId, double>& terms) {
    const Groups at_dof = group_by_key(dofs.boundary_to_dofs.values, dofs.size());
    DofVector sums(dofs.size());
    for_each(dofs.ids(), [&](DofId dof) {
        double sum = 0;
        for (Offset item = at_dof.offsets[dof.index()]; item < at_dof.offsets[dof.index() + 1]; ++item) {
            sum += terms.values[at_dof.items[item]];
        }
        sums[dof] = sum;
    });
    return sums;
}

std::span<const double> gather(const DofVector& values, std::span<const DofId> dofs, std::vector<double>& scratch) {
    scratch.resize(std::max(scratch.size(), dofs.size()));
    for (std::size_t slot = 0; slot < dofs.size(); ++slot) {
        scratch[slot] = values[dofs[slot]];
    }
    return {scratch.data(), dofs.size()};
}

} // namespace polyvem
