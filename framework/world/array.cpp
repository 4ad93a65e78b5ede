#include "framework/world/array.hpp"

#include "framework/support/running_stage.hpp"
#include "framework/world/unset.hpp"

#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <cstring>
#include <new>

namespace polyvem {
namespace {

constexpr std::size_t vector_bytes = 64;
constexpr std::size_t page_bytes = 4096;
constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;
constexpr std::size_t most_stagger = std::size_t{64} << 10;

constexpr std::size_t round_up(std::size_t bytes, std::size_t unit) {
    return (bytes + unit - 1) / unit * unit;
}

/// Large arrays go straight back to the system when freed, so peak memory follows what is alive.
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

char* map_huge_pages(std::size_t length) {
    void* mapping = mmap(nullptr, length + huge_page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) {
        throw std::bad_alloc();
    }
    const auto address = reinterpret_cast<std::uintptr_t>(mapping);
    const std::size_t lead = round_up(address, huge_page_bytes) - address;
    char* memory = static_cast<char*>(mapping) + lead;
    if (lead > 0) {
        munmap(mapping, lead);
    }
    munmap(memory + length, huge_page_bytes - lead);
#ifdef MADV_HUGEPAGE
    madvise(memory, length, MADV_HUGEPAGE);
#endif
    return memory;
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
    if (is_mapped(bytes)) {
        return map_huge_pages(mapped_length(bytes)) + next_stagger();
    }
    void* memory = ::operator new (bytes + vector_bytes, std::align_val_t{vector_bytes});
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
        munmap(static_cast<char*>(memory) - reinterpret_cast<std::uintptr_t>(memory) % most_stagger,
               mapped_length(bytes));
    } else {
        ::operator delete (memory, std::align_val_t{vector_bytes});
    }
}

} // namespace polyvem
