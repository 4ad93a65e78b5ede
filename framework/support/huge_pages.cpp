#include "framework/support/huge_pages.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <array>
#include <cstdint>
#include <mutex>
#include <new>

namespace polyvem::detail {
namespace {

/// Every new array takes these first, so they hardly add to the peak of memory.
class SparePages {
public:
    /// False if there is no room.
    bool keep(char* page) {
        const std::lock_guard lock(mutex_);
        if (count_ == pages_.size()) {
            return false;
        }
        pages_[count_++] = page;
        return true;
    }

    /// Null if there is none.
    char* take() {
        const std::lock_guard lock(mutex_);
        return count_ > 0 ? pages_[--count_] : nullptr;
    }

private:
    std::mutex mutex_;
    std::array<char*, 128> pages_{};
    std::size_t count_ = 0;
};

constinit SparePages spare_pages;

/// Under a limit on addresses, pages that wait could be what another allocation lacks.
bool may_keep_pages() {
    const auto is_unlimited = [](auto resource) {
        rlimit limit{};
        return getrlimit(resource, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY;
    };
    return is_unlimited(RLIMIT_AS) && is_unlimited(RLIMIT_DATA);
}

char* map_fresh_pages(std::size_t length) {
    void* mapping = mmap(nullptr, length + huge_page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) {
        throw std::bad_alloc();
    }
    const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapping) % huge_page_bytes;
    char* memory = static_cast<char*>(mapping) + lead;
    if (lead > 0) {
        munmap(mapping, lead);
    }
    munmap(memory + length, huge_page_bytes - lead);
    madvise(memory, length, MADV_HUGEPAGE);
    return memory;
}

} // namespace

char* map_huge_pages(std::size_t length) {
    char* memory = map_fresh_pages(length);
    for (std::size_t filled = 0; filled + huge_page_bytes <= length; filled += huge_page_bytes) {
        char* page = spare_pages.take();
        if (page == nullptr) {
            break;
        }
        // Only the entry in the page table moves.
        if (mremap(page, huge_page_bytes, huge_page_bytes, MREMAP_MAYMOVE | MREMAP_FIXED, memory + filled) ==
            MAP_FAILED) {
            munmap(page, huge_page_bytes);
            munmap(memory, length);
            return map_fresh_pages(length);
        }
    }
    return memory;
}

void unmap_huge_pages(char* memory, std::size_t length) noexcept {
    std::size_t kept = 0;
    if (may_keep_pages()) {
        // A page that was never touched would bring nothing.
        const auto is_touched = [&] {
            unsigned char flags = 0;
            return mincore(memory + kept, 1, &flags) == 0 && (flags & 1U) != 0;
        };
        while (kept + huge_page_bytes <= length && is_touched() && spare_pages.keep(memory + kept)) {
            kept += huge_page_bytes;
        }
    }
    if (kept < length) {
        munmap(memory + kept, length - kept);
    }
}

void release_spare_pages() noexcept {
    while (char* page = spare_pages.take()) {
        munmap(page, huge_page_bytes);
    }
}

} // namespace polyvem::detail
