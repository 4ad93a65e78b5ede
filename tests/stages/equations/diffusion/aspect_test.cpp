#include "framework/config/yaml.hpp"
#include "stages/components/problem.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {

TEST_CASE("without its source, a problem keeps just the constants that the rest of it uses") {
    const auto aspect = [](const std::string& problem) {
        return to_inline_yaml(Problem::aspect(parse_yaml(problem, "problem"), equations::ProblemWithoutSource::aspect));
    };
    CHECK(aspect("{source: 1, reaction: 2, regions: [{label: a, source: 3}]}") ==
          "{reaction: 2, regions: [{label: a}]}");
    CHECK(aspect("{constants: {a: 1, b: a, q: b, k: 2}, source: q, diffusion: [1, 1, b]}") ==
          "{constants: {a: 1, b: a}, diffusion: [1, 1, b]}");
    CHECK(aspect("{constants: {n: 1, top: 2, g: 3}, boundary: [{label: top, type: neumann, value: g*nx}]}") ==
          "{constants: {g: 3}, boundary: [{label: top, type: neumann, value: g*nx}]}");
}

} // namespace polyvem::test
