#pragma once

#include "framework/pipeline/simulation.hpp"

#include <atomic>
#include <string>

// A pipeline in miniature, in a registry of its own:
//
//   mesh (count) -> kernels (count * factor) -> assembly (+ 1000) -> solve -> errors, output
//                -> load (problem.source) ---------------------------^

namespace polyvem::toys {

/// Knows how many of its kind exist.
template <class Kind>
struct Counted {
    static inline std::atomic<int> alive = 0;

    Counted() { ++alive; }
    Counted(const Counted& /*other*/) { ++alive; }
    Counted& operator=(const Counted&) = default;
    ~Counted() { --alive; }
};

struct Grid {
    int count = 0;
    Counted<Grid> counted;

    void summarize(Summary& summary) const { summary.set("mesh.cells", count); }
    POLYVEM_COMPONENT("grid", count)
};

struct Kernels {
    double value = 0;
    Counted<Kernels> counted;

    POLYVEM_COMPONENT("kernels", value)
};

struct Answer {
    double value = 0;
    int grids_alive = 0; ///< While it was computed.

    void summarize(Summary& summary) const {
        summary.set("solve.value", value);
        summary.set("solve.grids_alive", grids_alive);
    }
    POLYVEM_COMPONENT("answer", value)
};

const Registry& registry();

inline Simulation simulation(std::string_view yaml) {
    return Simulation::from_yaml(yaml, registry());
}

/// The implementations that ran since the last call, sorted and separated by spaces.
std::string take_calls();

} // namespace polyvem::toys
