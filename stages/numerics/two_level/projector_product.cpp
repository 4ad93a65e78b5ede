#include "stages/numerics/two_level/projector_product.hpp"

#include "stages/numerics/scatter.hpp"
#include "stages/numerics/two_level/fine_colouring.hpp"
#include "stages/numerics/two_level/plain_product.hpp"

namespace polyvem {

ProjectorProduct::ProjectorProduct(const CellOperator& cells, const RobinBlocks& robin)
    : cells_(cells),
      robin_(cells.dofs, robin),
      colouring_(solvers::fine_colouring(cells.dofs)),
      ones_(reduce(
          cells.dofs.ids(), cells.dofs.size(),
          [&](DofId dof) { return cells.dofs.of_constant(dof) == 1 ? cells.dofs.size() : dof.index(); }, smaller)) {}

double ProjectorProduct::operator()(const DofVector& in, DofVector& out) const {
    for_each_index(out.size(), [&](std::size_t dof) { out[DofId(dof)] = 0; });
    const double of_cells = colouring_.sum_over_blocks([&](IdRange<CellId> range) {
        std::vector<double> scratch;
        std::vector<double> product;
        double energy = 0;
        for (const CellId cell : range) {
            if (solvers::is_plain(cells_, cell)) {
                energy += solvers::add_plain_product(cells_, cell, ones_, in, out, scratch);
                continue;
            }
            const std::span<const DofId> unknowns = cells_.dofs.cell_to_dofs[cell];
            const std::span<const double> values = gather(in, unknowns, scratch);
            product.resize(unknowns.size());
            cells_.apply(cell, values, product);
            for (std::size_t i = 0; i < unknowns.size(); ++i) {
                out[unknowns[i]] += product[i];
                energy += values[i] * product[i];
            }
        }
        return energy;
    });
    return of_cells + robin_.add_product(in, out);
}

} // namespace polyvem
