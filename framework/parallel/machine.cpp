#include "framework/parallel/machine.hpp"

#include "framework/support/error.hpp"
#include "framework/support/huge_pages.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <vector>

namespace polyvem::detail {
namespace {

std::vector<std::string> lines_in(const std::filesystem::path& file) {
    std::ifstream stream(file);
    std::vector<std::string> lines;
    for (std::string line; std::getline(stream, line);) {
        lines.push_back(line);
    }
    return lines;
}

/// None for "max" and -1, which say that there is no limit.
std::optional<double> leading_count(const std::string& text) {
    char* end = nullptr;
    const auto count = static_cast<double>(std::strtoll(text.c_str(), &end, 10));
    return end == text.c_str() || count < 0 ? std::nullopt : std::optional(count);
}

/// The number on the first line that begins with `key`.
std::optional<double> count_in(const std::filesystem::path& file, std::string_view key = "") {
    for (const std::string& line : lines_in(file)) {
        if (line.starts_with(key)) {
            return leading_count(line.substr(key.size()));
        }
    }
    return std::nullopt;
}

bool is_listed(const std::string& name, const std::string& with_commas) {
    return ("," + with_commas + ",").find("," + name + ",") != std::string::npos;
}

/// The folders of the process's group and of those above it, as far as they are mounted. A `controller` names a
/// hierarchy of version 1; that of version 2 has no name.
std::vector<std::filesystem::path> group_folders(const std::filesystem::path& root, const std::string& controller) {
    std::filesystem::path group;
    for (const std::string& line : lines_in(root / "proc/self/cgroup")) { // "4:cpu,cpuacct:/path"
        const std::vector<std::string> fields = split(line, ':');
        if (fields.size() >= 3 && is_listed(controller, fields[1])) {
            group = line.substr(fields[0].size() + fields[1].size() + 2);
        }
    }
    std::vector<std::filesystem::path> folders;
    for (const std::string& line : lines_in(root / "proc/self/mountinfo")) {
        // "ID PARENT DEVICE TOP FOLDER ... - TYPE SOURCE OPTIONS", where TOP is the group that FOLDER shows.
        const std::vector<std::string> fields = split(line, ' ');
        if (group.empty() || fields.size() < 10 ||
            fields[fields.size() - 3] != (controller.empty() ? "cgroup2" : "cgroup") ||
            !(controller.empty() || is_listed(controller, fields.back()))) {
            continue;
        }
        const std::filesystem::path below = group.lexically_relative(fields[3]);
        if (!below.empty() && *below.begin() != "..") {
            folders.push_back(root / std::filesystem::path(fields[4]).relative_path());
            for (const std::filesystem::path& name : below) {
                folders.push_back(folders.back() / name);
            }
        }
    }
    return folders;
}

/// Of a list such as "0-3,8".
double cores_listed_in(const std::filesystem::path& file) {
    double cores = 0;
    for (const std::string& line : lines_in(file)) {
        for (const std::string& range : split(line, ',')) {
            const std::optional<double> first = leading_count(range);
            cores += first ? leading_count(range.substr(range.find('-') + 1)).value_or(*first) - *first + 1 : 0;
        }
    }
    return cores > 0 ? cores : unlimited;
}

double core_quota(const std::filesystem::path& root) {
    double cores = unlimited;
    const auto limit = [&](std::optional<double> quota, std::optional<double> period) {
        if (quota && period && *period > 0) {
            cores = std::min(cores, *quota / *period);
        }
    };
    for (const std::filesystem::path& folder : group_folders(root, "")) {
        for (const std::string& line : lines_in(folder / "cpu.max")) { // "QUOTA PERIOD"
            limit(leading_count(line), leading_count(line.substr(line.find(' ') + 1)));
        }
    }
    for (const std::filesystem::path& folder : group_folders(root, "cpu")) {
        limit(count_in(folder / "cpu.cfs_quota_us"), count_in(folder / "cpu.cfs_period_us"));
    }
    return cores;
}

double cpuset_size(const std::filesystem::path& root) {
    double cores = unlimited;
    for (const std::filesystem::path& folder : group_folders(root, "")) {
        cores = std::min(cores, cores_listed_in(folder / "cpuset.cpus.effective"));
    }
    for (const std::filesystem::path& folder : group_folders(root, "cpuset")) {
        cores = std::min(cores, cores_listed_in(folder / "cpuset.effective_cpus"));
    }
    return cores;
}

[[noreturn]] void refuse_for_memory(double bytes, std::string_view what, double left, std::string_view why) {
    throw RunError(
        fmt::format("out of memory: {} needs about {}, and {} {}", what, memory_text(bytes), memory_text(left), why));
}

} // namespace

GroupLimits group_limits(const std::filesystem::path& root) {
    GroupLimits limits{.quota = core_quota(root), .cpuset = cpuset_size(root)};
    const auto read = [&](const std::string& controller, const char* most, const char* used, const std::string& sum) {
        for (const std::filesystem::path& folder : group_folders(root, controller)) {
            if (const std::optional<double> limit = count_in(folder / most)) {
                const double cached = count_in(folder / "memory.stat", sum + "active_file ").value_or(0) +
                                      count_in(folder / "memory.stat", sum + "inactive_file ").value_or(0);
                const double held = std::max(0.0, count_in(folder / used).value_or(0) - cached);
                limits.memory = std::min(limits.memory, *limit);
                limits.free_memory = std::min(limits.free_memory, std::max(0.0, *limit - held));
            }
        }
    };
    read("", "memory.max", "memory.current", "");
    read("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_");
    return limits;
}

int total_cores(const std::filesystem::path& root) {
    const auto online = static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN));
    return static_cast<int>(std::max(1.0, std::min({online, cpuset_size(root), std::ceil(core_quota(root))})));
}

int usable_cores(const std::filesystem::path& root) {
    cpu_set_t bound;
    const int cores = total_cores(root);
    return sched_getaffinity(0, sizeof bound, &bound) == 0 ? std::min(cores, CPU_COUNT(&bound)) : cores;
}

double total_memory(const std::filesystem::path& root) {
    const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    return std::min(installed, group_limits(root).memory);
}

double free_memory(const std::filesystem::path& root) {
    release_spare_pages();
    const double of_machine = 1024 * count_in(root / "proc/meminfo", "MemAvailable:").value_or(unlimited);
    return std::min(of_machine, group_limits(root).free_memory);
}

double free_address_space() {
    const auto left = [](auto resource, std::string_view used) {
        rlimit limit{};
        if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
            return unlimited;
        }
        const double taken = 1024 * count_in("/proc/self/status", used).value_or(0);
        return std::max(0.0, static_cast<double>(limit.rlim_cur) - taken);
    };
    return std::min(left(RLIMIT_AS, "VmSize:"), left(RLIMIT_DATA, "VmData:"));
}

std::string memory_text(double bytes) {
    if (bytes < 1e6) {
        return fmt::format("{:.0f} kB", std::ceil(bytes / 1e3));
    }
    return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6) : fmt::format("{:.1f} GB", bytes / 1e9);
}

void require_memory(double bytes, std::string_view what) {
    require_address_space(bytes, what);
    require_free_memory(bytes, what);
}

void require_free_memory(double bytes, std::string_view what) {
    if (const double left = free_memory(); bytes > left) {
        refuse_for_memory(bytes, what, left,
                          group_limits().free_memory < 1.1 * left ? "are left of the limit of this container or job"
                                                                  : "are free");
    }
}

void require_address_space(double bytes, std::string_view what) {
    if (const double left = free_address_space(); bytes > left) {
        refuse_for_memory(bytes, what, left, "are left of what `ulimit` allows");
    }
}

} // namespace polyvem::detail
