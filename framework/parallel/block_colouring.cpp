#include "framework/parallel/block_colouring.hpp"

namespace polyvem {

std::vector<std::vector<std::uint32_t>> colour_blocks(const std::vector<std::vector<std::uint32_t>>& neighbours) {
    std::vector<std::vector<std::uint32_t>> colours;
    std::vector<std::size_t> colour_of(neighbours.size());
    std::vector<bool> taken;
    for (std::uint32_t block = 0; block < neighbours.size(); ++block) {
        taken.assign(colours.size() + 1, false);
        for (const std::uint32_t other : neighbours[block]) {
            if (other < block) {
                taken[colour_of[other]] = true;
            }
        }
        colour_of[block] = static_cast<std::size_t>(std::find(taken.begin(), taken.end(), false) - taken.begin());
        colours.resize(std::max(colours.size(), colour_of[block] + 1));
        colours[colour_of[block]].push_back(block);
    }
    return colours;
}

} // namespace polyvem
