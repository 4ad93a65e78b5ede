#include "framework/pipeline/stage.hpp"

#include <algorithm>

namespace polyvem::detail {

void merge_repeated_reads(std::vector<Access>& accesses) {
    std::vector<Access> merged;
    for (const Access& access : accesses) {
        const auto earlier = std::find_if(merged.begin(), merged.end(), [&](const Access& other) {
            return other.component->name == access.component->name && other.mode != Access::Mode::write;
        });
        if (earlier == merged.end() || access.mode == Access::Mode::write) {
            merged.push_back(access);
        } else if (access.mode == Access::Mode::read) {
            earlier->mode = Access::Mode::read;
        }
    }
    accesses = std::move(merged);
}

} // namespace polyvem::detail
