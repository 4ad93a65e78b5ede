#include "stages/numerics/linear/shared_rows.hpp"

#include <algorithm>
#include <tuple>

namespace polyvem {

void merge_entries(std::vector<GlobalEntry>& entries) {
    const auto place = [](const GlobalEntry& entry) { return std::tie(entry.row, entry.column); };
    // Stable, so that an entry and its mirror image get their terms in the same order.
    std::stable_sort(entries.begin(), entries.end(),
                     [&](const GlobalEntry& a, const GlobalEntry& b) { return place(a) < place(b); });
    std::size_t kept = 0;
    for (const GlobalEntry& entry : entries) {
        if (kept > 0 && place(entries[kept - 1]) == place(entry)) {
            entries[kept - 1].value += entry.value;
        } else {
            entries[kept++] = entry;
        }
    }
    entries.resize(kept);
}

} // namespace polyvem
