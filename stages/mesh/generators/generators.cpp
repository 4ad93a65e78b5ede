#include "stages/mesh/generators/generators.hpp"

#include "framework/parallel/machine.hpp"
#include "framework/parallel/ranks.hpp"

#include <fmt/core.h>

namespace polyvem {

void GeneratorOptions::validate(const Node& section) const {
    if (cells > most_cells_of_a_rank * rank_count()) {
        section.find("cells")->fail(fmt::format("a rank makes at most {} cells, so {} need at least {} ranks",
                                                most_cells_of_a_rank, cells, block_count(cells, most_cells_of_a_rank)));
    }
    constexpr double fewest_numbers_across_cell = 1e5;
    for (int axis = 0; axis < 3; ++axis) {
        const double width = std::min(box.extent()[axis] / cubes_along_edge(), box.mesh_size(cells));
        if (width < fewest_numbers_across_cell * box.rounding(axis)) {
            const Node* given = section.find("box");
            (given != nullptr ? *given : section)
                .fail(fmt::format("cells of size {:.2g} are lost in rounding at {} = {:g}; move the box nearer to the "
                                  "origin or take fewer cells",
                                  width, "xyz"[axis], box.high[axis]));
        }
    }
}

int GeneratorOptions::cubes_along_edge(int cells_in_cube) const {
    const auto distance = [&](std::int64_t n) { return std::abs(cells_in_cube * n * n * n - cells); };
    int n = 1;
    while (distance(n + 1) < distance(n)) {
        ++n;
    }
    return n;
}

void GeneratorOptions::require_memory(const Part& part, std::size_t bytes_per_cell) const {
    const auto needed = static_cast<double>(part.size(cells) * bytes_per_cell);
    const double installed = detail::total_memory();
    if (installed > 0 && needed > installed) {
        throw RunError(fmt::format("making {} cells takes about {}, and this machine has {}", part.size(cells),
                                   detail::memory_text(needed), detail::memory_text(installed)));
    }
}

} // namespace polyvem
