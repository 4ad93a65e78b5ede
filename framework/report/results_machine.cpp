#include "framework/parallel/loops.hpp"
#include "framework/parallel/machine.hpp"
#include "framework/parallel/ranks.hpp"
#include "framework/report/results.hpp"
#include "framework/support/text.hpp"

#include <hwy/targets.h>
#include <sys/utsname.h>

#include <fstream>

namespace polyvem {
namespace {

std::string processor_name() {
    std::ifstream processors("/proc/cpuinfo");
    for (std::string line; std::getline(processors, line);) {
        if (line.starts_with("model name")) {
            return std::string(trim(line.substr(line.find(':') + 1)));
        }
    }
    utsname system{};
    uname(&system);
    return system.machine;
}

/// The best of those that were compiled and that the processor has: Highway's lowest bit.
std::string vector_instructions() {
    const std::int64_t targets = hwy::SupportedTargets() & HWY_TARGETS;
    const std::int64_t best = targets & -targets;
    return best == HWY_AVX3 ? "AVX-512" : hwy::TargetName(best);
}

} // namespace

Node describe_machine() {
    return Node::map({{"cpu", processor_name()},
                      {"simd", vector_instructions()},
                      {"threads", thread_count()},
                      {"ranks", rank_count()},
                      {"cores", detail::total_cores()},
                      {"memory_bytes", static_cast<std::int64_t>(detail::total_memory())},
                      {"compiler", __VERSION__}});
}

} // namespace polyvem
