#pragma once

#include "framework/report/results_folder.hpp"
#include "framework/report/results_log.hpp"
#include "framework/support/log_filter.hpp"

#include <memory>
#include <optional>
#include <set>

namespace polyvem::detail {

/// Takes a sweep from its folder to its report, for `polyvem run` and for the Python module. On several ranks each has
/// one, and only that of the first keeps results or prints.
class SweepDriver {
public:
    struct Settings {
        bool writes_files = true;
        bool resumes = false;     ///< Keeps the finished runs that are in the folder.
        bool on_terminal = false; ///< Prints each run's start and failure, and at the end the tables.
        bool verbose = false;     ///< Prints notes each time that they come, and all tables.
        Scheduling scheduling = Scheduling::overlap;
    };

    /// Gives the sweep's notes and takes hold of its folder. The experiment and the sweep must outlive this.
    SweepDriver(const Experiment& experiment, const Sweep& sweep, const Settings& settings);

    /// Collective. Calls `finished` after each run or step, once that is saved. An exception from it ends the sweep.
    void run(FunctionRef<void(const RunOutcome&)> finished);

    /// The whole of results.json.
    const Node& results() const { return log_.results(); }
    /// Writes the tables, the plots and the report, if there is a folder. That uses up the results.
    void present() &&;

private:
    void open_results();
    void announce(std::size_t index);
    void record(const RunOutcome& run);

    const Experiment& experiment_;
    const Sweep& sweep_;
    Settings settings_;
    std::unique_ptr<ResultsFolder> folder_; ///< Null if this process writes no results.
    ResultsLog log_;
    std::set<std::size_t> skipped_;
    std::optional<RepeatFilter> repeats_;
};

} // namespace polyvem::detail
