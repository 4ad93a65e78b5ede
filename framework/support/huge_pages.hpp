#pragma once

#include <cstddef>

// Memory straight from the system, for large arrays. Fresh pages have to be cleared, and in a virtual machine fetched
// from its host, which can take as long as the work on them. So some that are given back wait for the next array.

namespace polyvem::detail {

inline constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;

/// It starts at a huge page and holds anything. `length` is a multiple of the small page. Throws std::bad_alloc.
char* map_huge_pages(std::size_t length);
void unmap_huge_pages(char* memory, std::size_t length) noexcept;

/// Returns the pages that wait to the system, as before a library that allocates much in its own way.
void release_spare_pages() noexcept;

} // namespace polyvem::detail
