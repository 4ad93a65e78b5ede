#include "framework/parallel/grouping.hpp"

#include "framework/support/error.hpp"

#include <algorithm>
#include <bit>
#include <limits>

namespace polyvem {

// Two passes, so that no counter is shared between threads: first into buckets by the high bits of the key, then each
// bucket, which fits the cache, by the low bits.
Groups group_by_key(std::span<const std::uint32_t> keys, std::size_t key_count) {
    POLYVEM_ASSERT(keys.size() <= std::numeric_limits<std::uint32_t>::max());
    constexpr std::size_t block = 1 << 16;
    const int shift = std::max(12, static_cast<int>(std::bit_width(key_count)) - 10);
    const std::size_t bucket_keys = std::size_t{1} << shift;
    const std::size_t buckets = block_count(key_count, bucket_keys);
    const std::size_t blocks = block_count(keys.size(), block);

    std::vector<Offset> starts(buckets * blocks + 1);
    for_each_block(keys.size(), block, [&](std::size_t first, std::size_t last) {
        std::vector<std::uint32_t> counts(buckets);
        for (std::size_t item = first; item < last; ++item) {
            ++counts[keys[item] >> shift];
        }
        for (std::size_t bucket = 0; bucket < buckets; ++bucket) {
            starts[bucket * blocks + first / block] = counts[bucket];
        }
    });
    exclusive_scan(starts);

    Groups groups{Array<Offset>(key_count + 1), Array<std::uint32_t>(keys.size())};
    for_each_block(keys.size(), block, [&](std::size_t first, std::size_t last) {
        std::vector<Offset> next(buckets);
        for (std::size_t bucket = 0; bucket < buckets; ++bucket) {
            next[bucket] = starts[bucket * blocks + first / block];
        }
        for (std::size_t item = first; item < last; ++item) {
            groups.items[next[keys[item] >> shift]++] = static_cast<std::uint32_t>(item);
        }
    });

    for_each_block(key_count, bucket_keys, [&](std::size_t first_key, std::size_t last_key) {
        const std::size_t bucket = first_key >> shift;
        const Offset start = starts[bucket * blocks];
        const std::vector<std::uint32_t> items(groups.items.data() + start,
                                               groups.items.data() + starts[(bucket + 1) * blocks]);
        std::vector<Offset> next(last_key - first_key);
        for (const std::uint32_t item : items) {
            ++next[keys[item] - first_key];
        }
        Offset sum = start;
        for (std::size_t key = first_key; key < last_key; ++key) {
            groups.offsets[key] = sum;
            sum += std::exchange(next[key - first_key], sum);
        }
        for (const std::uint32_t item : items) {
            groups.items[next[keys[item] - first_key]++] = item;
        }
    });
    groups.offsets[key_count] = keys.size();
    return groups;
}

} // namespace polyvem
