// Any text is refused with an InputError, or is a formula that can be differentiated and evaluated both ways.

#include "framework/expression/formula_batch.hpp"

#include <array>
#include <cmath>
#include <cstdint>

namespace {

using polyvem::Formula;

void evaluate_both_ways(const Formula& formula) {
    const std::array x{0.0, 1.0, -1.0, 0.5, 2.0, 1e-300, 1e12, -7.25, 0.5};
    const std::array y{0.3, 0.0, 2.0, -4.0, 1.0, 1e3, -1e-9, 3.0, -4.0};
    std::array<double, x.size()> values{};
    std::array<double, x.size()> doubled{};
    try {
        polyvem::FormulaBatch({formula, formula + formula})
            .evaluate(std::array{x.data(), y.data(), x.data()}, std::array{values.data(), doubled.data()}, x.size());
        for (const double value : values) {
            POLYVEM_ASSERT(std::isfinite(value));
        }
        POLYVEM_ASSERT(values[3] == values[8]); // The same point.
        POLYVEM_ASSERT(std::isfinite(formula(polyvem::Vec3{x[3], y[3], x[3]})));
    } catch (const polyvem::InputError&) { // It is not finite somewhere.
    }
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    Formula formula;
    try {
        formula = Formula::parse({reinterpret_cast<const char*>(data), size}, {"fuzz"}, {.constants = {{"k", 3}}});
    } catch (const polyvem::InputError&) {
        return 0;
    }
    evaluate_both_ways(formula);
    evaluate_both_ways(formula.with_equality_tolerance(1e-6));
    evaluate_both_ways(formula.derivative(0).derivative(1));
    return 0;
}
