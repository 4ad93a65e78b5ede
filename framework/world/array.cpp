#include "framework/world/array.hpp"

#include "framework/support/huge_pages.hpp"
#include "framework/support/running_stage.hpp"
#include "framework/world/unset.hpp"

#include <atomic>
#include <cstdint>
#include <cstring>
#include <new>

namespace polyvem {
namespace {

using detail::huge_page_bytes;

constexpr std::size_t vector_bytes = 64;
constexpr std::size_t page_bytes = 4096;
constexpr std::size_t most_stagger = std::size_t{64} << 10;

constexpr std::size_t round_up(std::size_t bytes, std::size_t unit) {
    return (bytes + unit - 1) / unit * unit;
}

/// Large arrays do not stay in the heap when freed, so peak memory follows what is alive.
bool is_mapped([[maybe_unused]] std::size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
    return false;
#else
    return bytes >= huge_page_bytes;
#endif
}

/// Arrays start at different places in their first page. Otherwise the same entry of each would fall into the same set
/// of every cache, and a loop over a dozen columns would evict its own data.
std::size_t next_stagger() {
    constexpr std::size_t step = 37 * vector_bytes;
    static std::atomic<std::size_t> count = 0;
    return count++ * step % most_stagger;
}

/// A last huge page that is a quarter used is already cheaper than the faults of so many small ones.
std::size_t mapped_length(std::size_t bytes) {
    const std::size_t length = most_stagger + bytes + vector_bytes;
    return round_up(length, length % huge_page_bytes > huge_page_bytes / 4 ? huge_page_bytes : page_bytes);
}

void mark_unset(char* memory, std::size_t bytes) {
    for_each_block(bytes, huge_page_bytes, [&](std::size_t first, std::size_t last) {
        constexpr std::size_t word = sizeof detail::unset_words;
        for (; first + word <= last; first += word) {
            std::memcpy(memory + first, &detail::unset_words, word);
        }
        std::memcpy(memory + first, &detail::unset_words, last - first);
    });
}

void* allocate_unmarked(std::size_t bytes) {
    void* memory = is_mapped(bytes) ? detail::map_huge_pages(mapped_length(bytes)) + next_stagger()
                                    : ::operator new (bytes + vector_bytes, std::align_val_t{vector_bytes});
    std::memset(static_cast<char*>(memory) + bytes, 0, vector_bytes);
    return memory;
}

} // namespace

void* allocate_aligned(std::size_t bytes) {
    void* memory = allocate_unmarked(bytes);
    if (const detail::RunningStage* stage = detail::running_stage(); stage != nullptr && stage->marks_unset) {
        mark_unset(static_cast<char*>(memory), bytes);
    }
    return memory;
}

void free_aligned(void* memory, std::size_t bytes) noexcept {
    if (is_mapped(bytes)) {
        detail::unmap_huge_pages(static_cast<char*>(memory) - reinterpret_cast<std::uintptr_t>(memory) % most_stagger,
                                 mapped_length(bytes));
    } else {
        ::operator delete (memory, std::align_val_t{vector_bytes});
    }
}

} // namespace polyvem
