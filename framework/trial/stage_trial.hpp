#pragma once

#include "framework/pipeline/simulation.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// All implementations of one stage, side by side on the same inputs. What is upstream runs once, and only when an
/// implementation needs it: timing a matrix-free solver alone assembles no matrix.
class StageTrial {
public:
    /// Runs what all of them need, so bad input is refused here.
    StageTrial(Simulation simulation, std::string_view stage);
    StageTrial(const StageTrial&) = delete;
    StageTrial& operator=(const StageTrial&) = delete;
    ~StageTrial();

    const StageDeclaration& stage() const { return stage_; }

    /// The baseline comes first: `reference`, or where there is none, the one that the config uses.
    const std::vector<ConfiguredStage>& implementations() const { return implementations_; }
    const ConfiguredStage& baseline() const { return implementations_.front(); }

    /// Completes `inputs` for an implementation and returns what to run: itself or, for a selector, its choice.
    ConfiguredStage prepare(const ConfiguredStage& implementation);
    const World& inputs() const { return inputs_; }

    /// The config with this implementation in use.
    Simulation simulation_with(const ConfiguredStage& implementation) const;

private:
    void put_baseline_first();
    void add_inputs(const ConfiguredStage& implementation);

    Simulation simulation_;
    std::vector<ConfiguredStage> implementations_;
    StageDeclaration stage_;
    World inputs_;
    std::string scratch_folder_; ///< For a stage that writes files.
};

} // namespace polyvem
