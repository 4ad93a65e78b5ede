#pragma once

#include "stages/components/dofs.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace polyvem::solvers {

/// As `Dofs::colouring`, with blocks that shrink with the mesh. Above order 1 a few thousand cells are much work, and
/// blocks of the usual size would leave each colour too few of them to keep the threads busy.
class FineColouring {
public:
    explicit FineColouring(const Dofs& dofs);

    /// Calls `body(range)` for every block of cells.
    template <class Body>
    void for_each_block(const Body& body) const {
        for (const std::vector<std::uint32_t>& blocks : colours_) {
            const auto run = [&](std::size_t index) { body(cells_of(blocks[index])); };
            for_each_index(blocks.size(), run, 1);
        }
    }

    /// The same, and adds up what it returns.
    template <class Body>
    double sum_over_blocks(const Body& body) const {
        std::vector<double> terms(block_count(cells_, block_));
        for_each_block([&](IdRange<CellId> cells) { terms[cells.first() / block_] = body(cells); });
        return std::accumulate(terms.begin(), terms.end(), 0.0);
    }

private:
    IdRange<CellId> cells_of(std::size_t block) const {
        return {block * block_, std::min(cells_, (block + 1) * block_)};
    }

    std::size_t cells_;
    std::size_t block_;
    std::vector<std::vector<std::uint32_t>> colours_;
};

} // namespace polyvem::solvers
