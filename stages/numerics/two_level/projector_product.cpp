#include "stages/numerics/two_level/projector_product.hpp"

#include "stages/numerics/scatter.hpp"

#include <numeric>

namespace polyvem {

double ProjectorProduct::operator()(const DofVector& in, DofVector& out) const {
    constexpr std::size_t block = BlockColouring<CellId>::block;
    const Dofs& dofs = cells_.dofs;
    for_each_index(out.size(), [&](std::size_t dof) { out[DofId(dof)] = 0; });
    std::vector<double> energies(block_count(dofs.cells().size(), block));
    dofs.colouring.for_each_block([&](IdRange<CellId> range) {
        std::vector<double> scratch;
        std::vector<double> product;
        double energy = 0;
        for (const CellId cell : range) {
            const std::span<const DofId> unknowns = dofs.cell_to_dofs[cell];
            const std::span<const double> values = gather(in, unknowns, scratch);
            product.resize(unknowns.size());
            cells_.apply(cell, values, product);
            for (std::size_t i = 0; i < unknowns.size(); ++i) {
                out[unknowns[i]] += product[i];
                energy += values[i] * product[i];
            }
        }
        energies[range.first() / block] = energy;
    });
    return std::accumulate(energies.begin(), energies.end(), robin_.add_product(in, out));
}

} // namespace polyvem
