#pragma once

#include <filesystem>
#include <limits>
#include <string>
#include <string_view>

// What this process may use of the machine, which in a container or a batch job is less than the machine has.

namespace polyvem::detail {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The tightest limits of the process's control groups, of version 1 or 2, and of the groups above them.
struct GroupLimits {
    double quota = unlimited;  ///< Of processor time, in cores.
    double cpuset = unlimited; ///< How many cores it has.
    double memory = unlimited;
    double free_memory = unlimited; ///< What is left of a limit, counting cached files as free.
};

/// `root` holds `proc` and the mounted groups.
GroupLimits group_limits(const std::filesystem::path& root = "/");

/// The machine's, or the container's if those are fewer. Part of a core counts as one.
int total_cores(const std::filesystem::path& root = "/");

/// The same, but no more than the process is bound to.
int usable_cores(const std::filesystem::path& root = "/");

/// In bytes, like all that follows: the machine's, or the container's if that is less.
double total_memory(const std::filesystem::path& root = "/");

/// What can still be filled without swapping or being killed. Processes on one machine share it.
double free_memory(const std::filesystem::path& root = "/");

/// What `ulimit -v` and `ulimit -d` still let this process allocate.
double free_address_space();

/// "1.2 GB", "350 MB", "4 kB"
std::string memory_text(double bytes);

/// A RunError unless so much is left: "out of memory: WHAT needs about 2.1 GB, and ...".
void require_free_memory(double bytes, std::string_view what);
void require_address_space(double bytes, std::string_view what);

/// Both.
void require_memory(double bytes, std::string_view what);

} // namespace polyvem::detail
