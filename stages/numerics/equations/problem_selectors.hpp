#pragma once

#include "stages/components/problem.hpp"

namespace polyvem::equations {

/// The problem for a stage that looks only at which faces its conditions pick.
struct ProblemSelectors {
    using Reads = std::tuple<const Problem&>;
    static constexpr std::string_view aspect = "selectors";

    const Problem& problem;
};

} // namespace polyvem::equations
