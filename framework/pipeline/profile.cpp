#include "framework/pipeline/profile.hpp"

#include "framework/support/huge_pages.hpp"

#include <malloc.h>
#include <sys/resource.h>

#include <chrono>
#include <fstream>
#include <string>

namespace polyvem {

double seconds_now() {
    static const auto start = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::size_t peak_memory_bytes() {
    constexpr std::size_t kibibyte = 1024;
    constexpr std::string_view label = "VmHWM:";
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);) {
        if (line.starts_with(label)) {
            return std::stoull(line.substr(label.size())) * kibibyte;
        }
    }
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return static_cast<std::size_t>(usage.ru_maxrss) * kibibyte;
}

void return_freed_memory() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

void reset_peak_memory() {
    detail::release_spare_pages();
    return_freed_memory();
    std::ofstream("/proc/self/clear_refs") << "5"; // Linux's code for the peak resident set.
}

} // namespace polyvem
