#pragma once

#include "framework/trial/differences.hpp"
#include "framework/trial/stage_trial.hpp"

#include <optional>

// To hold every implementation of a stage to its reference:
//
//   StageTrial trial(Simulation::from_yaml(config), "element_kernels");
//   for (const Comparison& comparison : compare_with_baseline(trial, trial.implementations())) {
//       CHECK(comparison.agrees());
//   }

namespace polyvem {

/// A relative difference up to this counts as rounding.
inline constexpr double rounding_tolerance = 1e-9;

struct Comparison {
    std::string implementation;
    std::vector<FieldDifference> differences;
    std::string failure; ///< The message, if it did not run.

    bool agrees(double tolerance = rounding_tolerance) const;
};

/// Runs the baseline, then each of the others in `implementations` beside it. Only a failure of the baseline is thrown.
std::vector<Comparison> compare_with_baseline(StageTrial& trial, const std::vector<ConfiguredStage>& implementations);

struct PatchResult {
    std::string description;
    double error = 0;
    double tolerance = 0;
    std::string failure; ///< The message, if it did not run.

    bool passed() const { return failure.empty() && error <= tolerance; }
};

/// The whole pipeline on the patch test with this implementation in it. Nothing if no stage registered such a test.
std::optional<PatchResult> run_patch_test(const StageTrial& trial, const ConfiguredStage& implementation);

} // namespace polyvem
