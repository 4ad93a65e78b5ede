#pragma once

#include "framework/world/ragged.hpp"

#include <algorithm>
#include <atomic>
#include <vector>

namespace polyvem {

/// Takes the rows of a block of entities, one after another.
template <class T>
class RowWriter {
public:
    explicit RowWriter(Offset* sizes) : sizes_(sizes) {}

    /// Where the next row, of at most `size` values, is to be written.
    T* room_for(std::size_t size) {
        if (used_ + size > values_.size()) {
            Array<T> grown(std::max(2 * (used_ + size), first_capacity));
            std::copy_n(values_.data(), used_, grown.data());
            values_ = std::move(grown);
        }
        return values_.data() + used_;
    }

    void end_row(std::size_t size) {
        *sizes_++ = size;
        used_ += size;
    }

    void add_row(std::span<const T> row) {
        std::copy(row.begin(), row.end(), room_for(row.size()));
        end_row(row.size());
    }

    std::span<const T> values() const { return {values_.data(), used_}; }

private:
    static constexpr std::size_t first_capacity = 8 * default_block;

    Offset* sizes_;
    Array<T> values_;
    std::size_t used_ = 0;
};

/// A ragged column whose sizes are known only once its values are. `fill(block, writer)` is called in parallel and
/// writes one row for each id of the block. The ids start at 0. `likely_most` values wait in one array, whose huge
/// pages are far cheaper to touch than the heap's; only as much of it is touched as is needed.
template <class T, class EntityId, class Fill>
Ragged<EntityId, T> fill_rows(IdRange<EntityId> ids, std::size_t likely_most, const Fill& fill) {
    struct Written {
        T* values = nullptr;
        Array<T> overflow;
    };
    Array<Offset> offsets(ids.size() + 1);
    Array<T> waiting(likely_most);
    std::atomic<std::size_t> taken = 0;
    std::vector<Written> blocks(block_count(ids.size(), default_block));
    for_each_block(ids, [&](IdRange<EntityId> block) {
        RowWriter<T> writer(offsets.data() + block.first());
        fill(block, writer);
        const std::span<const T> values = writer.values();
        const std::size_t start = taken.fetch_add(values.size());
        Written& written = blocks[block.first() / default_block];
        if (start + values.size() > waiting.size()) {
            written.overflow = Array<T>(values.size());
        }
        written.values = written.overflow.data() != nullptr ? written.overflow.data() : waiting.data() + start;
        std::copy(values.begin(), values.end(), written.values);
    });
    offsets[ids.size()] = 0;
    Array<T> values(exclusive_scan(offsets));
    for_each_block(ids, [&](IdRange<EntityId> block) {
        std::copy_n(blocks[block.first() / default_block].values, offsets[block.last()] - offsets[block.first()],
                    values.data() + offsets[block.first()]);
    });
    return {Rows<EntityId>(std::move(offsets)), std::move(values)};
}

} // namespace polyvem
