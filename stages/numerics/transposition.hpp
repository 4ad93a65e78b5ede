#pragma once

#include "framework/parallel/grouping.hpp"
#include "framework/world/ragged.hpp"

namespace polyvem {

/// For each target the sources that list it, rising.
template <class SourceId, class TargetId>
Ragged<TargetId, SourceId> transpose(const Ragged<SourceId, TargetId>& source_to_targets, std::size_t target_count) {
    Groups groups = group_by_key(source_to_targets.values, target_count);
    Array<SourceId> source_of_item(source_to_targets.values.size());
    for_each(source_to_targets.ids(), [&](SourceId source) {
        const Rows<SourceId>& rows = source_to_targets.rows;
        std::fill_n(source_of_item.data() + rows.first(source), rows.size_of(source), source);
    });
    Ragged<TargetId, SourceId> result{Rows<TargetId>(std::move(groups.offsets))};
    for_each_index(result.values.size(), [&](std::size_t i) { result.values[i] = source_of_item[groups.items[i]]; });
    return result;
}

} // namespace polyvem
