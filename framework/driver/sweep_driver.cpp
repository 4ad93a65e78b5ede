#include "framework/driver/sweep_driver.hpp"

#include "framework/parallel/ranks.hpp"
#include "framework/report/presentation.hpp"
#include "framework/support/interruption.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <filesystem>

namespace polyvem::detail {
namespace {

/// Collective.
template <class Items>
Items as_on_first_rank(const Items& items) {
    const std::vector<typename Items::value_type> list(items.begin(), items.end());
    const auto first = all_to_all(std::vector(rank_count(), list)).front();
    return {first.begin(), first.end()};
}

} // namespace

SweepDriver::SweepDriver(const Experiment& experiment, const Sweep& sweep, const Settings& settings)
    : experiment_(experiment),
      sweep_(sweep),
      settings_(settings),
      folder_(settings.writes_files && is_first_rank() ? std::make_unique<ResultsFolder>(sweep.directory()) : nullptr),
      log_(folder_ ? folder_->results_file() : "", experiment) {
    for (const std::string& remark : sweep.notes()) {
        note(remark);
    }
    if (folder_) {
        open_results();
    }
}

void SweepDriver::open_results() {
    if (settings_.resumes && std::filesystem::exists(folder_->results_file())) {
        skipped_ = log_.resume(experiment_);
        folder_->adopt_earlier_results();
        note(fmt::format("resuming: {} of {} done", skipped_.size(), counted(experiment_.size(), "run")));
        if (!log_.finished_steps().empty()) {
            note(fmt::format("resuming: {} kept", counted(log_.finished_steps().size(), "step")));
        }
        return;
    }
    if (settings_.resumes) {
        note(fmt::format("nothing to resume in {}; starting from the first run", sweep_.directory()));
    }
    folder_->start_afresh(sweep_.named_files());
}

void SweepDriver::run(FunctionRef<void(const RunOutcome&)> finished) {
    if (!settings_.verbose && is_first_rank()) {
        repeats_.emplace();
    }
    const auto starting = [&](std::size_t index) {
        if (is_first_rank()) {
            announce(index);
        }
    };
    const auto ending = [&](const RunOutcome& outcome) {
        if (is_first_rank()) {
            record(outcome);
        }
        finished(outcome);
        throw_if_interrupted();
    };
    const std::set<std::size_t> skipped = as_on_first_rank(skipped_);
    sweep_.run(skipped, as_on_first_rank(log_.finished_steps()), settings_.scheduling, starting, ending);
}

void SweepDriver::announce(std::size_t index) {
    if (repeats_) {
        repeats_->begin_run();
    }
    if (settings_.on_terminal && experiment_.is_sweep()) {
        fmt::print(stderr, "run {} of {}: {}\n", index + 1, experiment_.size(),
                   describe_parameters(experiment_.parameters(index)));
    }
}

void SweepDriver::record(const RunOutcome& run) {
    if (run.failure) {
        throw_if_interrupted(); // A run that was stopped has not failed.
        if (settings_.on_terminal) {
            fmt::print(stderr, "error: {}\n", run.failure->message);
        }
    }
    log_.add(run);
    if (settings_.on_terminal && !run.progress.empty()) {
        fmt::print(stderr, "{}\n", run.progress);
    }
    if (run.place && repeats_) {
        repeats_->begin_run();
    }
}

void SweepDriver::present() && {
    if (!folder_) {
        return;
    }
    const std::string& directory = sweep_.directory();
    std::vector<report::Job> jobs;
    jobs.push_back({log_.take_results(), directory});
    const report::Presentation presentation = report::present(report::Study(std::move(jobs)), settings_.verbose);
    if (settings_.on_terminal) {
        std::fwrite(presentation.text.data(), 1, presentation.text.size(), stdout);
        std::fflush(stdout);
    }
    presentation.write(directory);
    if (settings_.on_terminal) {
        fmt::print(stderr, "\nthe report is {}\nresults are in {}\n",
                   (std::filesystem::path(directory) / "report.html").string(), directory);
    }
}

} // namespace polyvem::detail
