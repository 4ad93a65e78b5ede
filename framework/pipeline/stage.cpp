#include "framework/pipeline/stage.hpp"

#include <algorithm>

namespace polyvem::detail {

void merge_repeated_reads(std::vector<Access>& accesses) {
    std::vector<Access> merged;
    for (const Access& access : accesses) {
        const auto earlier = std::find_if(merged.begin(), merged.end(), [&](const Access& other) {
            return *other.component->type == *access.component->type && other.mode != Access::Mode::write;
        });
        if (earlier == merged.end() || access.mode == Access::Mode::write) {
            merged.push_back(access);
        } else if (access.mode == Access::Mode::read || earlier->mode == Access::Mode::swapped_read) {
            earlier->mode = access.mode;
        }
    }
    std::erase_if(merged, [&](const Access& access) {
        const auto writes_it = [&](const Access& other) {
            return other.mode == Access::Mode::write && *other.component->type == *access.component->type;
        };
        return (access.mode == Access::Mode::optional_read || access.mode == Access::Mode::swapped_read) &&
               std::any_of(accesses.begin(), accesses.end(), writes_it);
    });
    accesses = std::move(merged);
}

void sum_up_uses(Implementation& entry) {
    for (const Use& use : entry.uses) {
        entry.accesses.push_back(use.access);
    }
    merge_repeated_reads(entry.accesses);
}

} // namespace polyvem::detail
