#pragma once

#include <exception>
#include <string>

// Which stage a thread is working for, so that whatever goes wrong there can be given its name.

namespace polyvem::detail {

/// A stage while it runs. The first one sets handlers for the signals of a crash, which name the stage on standard
/// error and then pass the signal on to whatever would have taken it.
class RunningStage {
public:
    /// `label` is as "the stage 'load' (tuned)".
    explicit RunningStage(std::string label);
    RunningStage(const RunningStage&) = delete;
    RunningStage& operator=(const RunningStage&) = delete;
    ~RunningStage();

    const std::string& label() const { return label_; }

    /// Notes that the exception came from here. It keeps its type and its text, so callers catch it as they would.
    void take_blame(const std::exception_ptr& exception) const;

    bool marks_unset = false; ///< New arrays are filled with a pattern that stands for "never set".

private:
    std::string label_;
    const RunningStage* outer_;
};

/// Lends this thread to a stage, which may be null.
class WorkingFor {
public:
    explicit WorkingFor(const RunningStage* stage);
    WorkingFor(const WorkingFor&) = delete;
    WorkingFor& operator=(const WorkingFor&) = delete;
    ~WorkingFor();

private:
    const RunningStage* outer_;
};

/// Null outside any stage.
const RunningStage* running_stage();

/// The label of the stage that lately took the blame for this exception; empty if none did.
std::string blamed_for(const std::exception_ptr& exception);

} // namespace polyvem::detail
