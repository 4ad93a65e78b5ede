#include "framework/parallel/machine.hpp"

#include "framework/support/error.hpp"
#include "tests/support/folders.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <fstream>

namespace polyvem {
namespace {

/// The files by which Linux tells of control groups.
struct MockMachine {
    test::ScratchFolder root;

    MockMachine(std::initializer_list<std::pair<const char*, const char*>> files) {
        for (const auto& [name, text] : files) {
            std::filesystem::create_directories((root.path() / name).parent_path());
            std::ofstream(root.path() / name) << text << '\n';
        }
    }
};

} // namespace

TEST_CASE("the tightest limits of a version 2 group and of those above it count, and cached files are free") {
    const MockMachine machine{
        {"proc/meminfo", "MemTotal: 900000 kB\nMemAvailable:     8000 kB"},
        {"proc/self/cgroup", "0::/job:7/step"},
        {"proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                                "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate"},
        {"sys/fs/cgroup/job:7/cpu.max", "25000 50000"},
        {"sys/fs/cgroup/job:7/memory.max", "5000000"},
        {"sys/fs/cgroup/job:7/memory.current", "4500000"},
        {"sys/fs/cgroup/job:7/memory.stat", "anon 3800000\ninactive_file 500000\nactive_file 200000"},
        {"sys/fs/cgroup/job:7/step/cpu.max", "max 100000"},
        {"sys/fs/cgroup/job:7/step/cpuset.cpus.effective", "0-3,8,10-11"},
        {"sys/fs/cgroup/job:7/step/memory.max", "3000000"},
        {"sys/fs/cgroup/job:7/step/memory.current", "1000000"},
        {"sys/fs/cgroup/other/memory.max", "1"}};
    const std::filesystem::path& root = machine.root.path();
    CHECK(detail::group_limits(root).quota == 0.5);
    CHECK(detail::group_limits(root).cpuset == 7);
    CHECK(detail::total_cores(root) == 1);
    CHECK(detail::usable_cores(root) == 1);
    CHECK(detail::total_memory(root) == 3e6);
    CHECK(detail::free_memory(root) == 1.2e6);
}

TEST_CASE("a container of version 1 sees its own group at the top of each mount") {
    const MockMachine machine{
        {"proc/meminfo", "MemAvailable: 1000 kB"},
        {"proc/self/cgroup", "5:cpuset:/docker/a\n4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n0::/"},
        {"proc/self/mountinfo", "31 30 0:27 /docker/a /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n"
                                "32 30 0:28 /docker/a /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
                                "33 30 0:29 /docker/a /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"
                                "34 30 0:29 /docker/b /neighbour ro - cgroup cgroup rw,memory"},
        {"neighbour/memory.limit_in_bytes", "1"},
        {"sys/fs/cgroup/cpuset/cpuset.effective_cpus", "5"},
        {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "250000"},
        {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000"},
        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "4000000"},
        {"sys/fs/cgroup/memory/memory.usage_in_bytes", "2500000"},
        {"sys/fs/cgroup/memory/memory.stat", "inactive_file 7\ntotal_inactive_file 500000"}};
    const std::filesystem::path& root = machine.root.path();
    CHECK(detail::group_limits(root).quota == 2.5);
    CHECK(detail::total_cores(root) == 1);
    CHECK(detail::total_memory(root) == 4e6);
    CHECK(detail::group_limits(root).free_memory == 2e6);
    CHECK(detail::free_memory(root) == 1024e3);
}

TEST_CASE("groups that set no limit, or that cannot be read, limit nothing") {
    const MockMachine bare{};
    const MockMachine open{{"proc/self/cgroup", "3:cpu:/\n0::/\nnonsense"},
                           {"proc/self/mountinfo", "30 22 0:26 / /two rw - cgroup2 cgroup2 rw\nshort line\n"
                                                   "31 22 0:27 / /one rw - cgroup cgroup rw,cpu"},
                           {"one/cpu.cfs_quota_us", "-1"},
                           {"one/cpu.cfs_period_us", "100000"},
                           {"two/cpu.max", "max 100000"},
                           {"two/cpuset.cpus.effective", ""},
                           {"two/memory.max", "max"}};
    for (const MockMachine* machine : {&bare, &open}) {
        const detail::GroupLimits limits = detail::group_limits(machine->root.path());
        for (const double limit : {limits.quota, limits.cpuset, limits.memory, limits.free_memory}) {
            CHECK(std::isinf(limit));
        }
    }
}

TEST_CASE("a need for more memory than there is is refused") {
    CHECK_NOTHROW(detail::require_memory(1e3, "a little"));
    CHECK_THROWS_AS(detail::require_memory(1e18, "a lot"), RunError);
}

} // namespace polyvem
