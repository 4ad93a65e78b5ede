#include "framework/cli/command.hpp"
#include "framework/config/json.hpp"
#include "framework/driver/sweep_driver.hpp"
#include "framework/parallel/ranks.hpp"
#include "framework/report/growing_json.hpp"
#include "framework/report/results_record.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <optional>

namespace polyvem::cli {
namespace {

/// Every file appears whole or not at all, so there is nothing to finish: say what to do next, and go.
void end_on_interrupt(int signal) {
    constexpr std::string_view advice = "\ninterrupted; the finished runs are saved, and --resume goes on from them\n";
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, advice.data(), advice.size());
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

void advise_on_interrupt() {
    for (const int signal : {SIGINT, SIGTERM}) {
        if (std::signal(signal, end_on_interrupt) == SIG_IGN) {
            std::signal(signal, SIG_IGN);
        }
    }
}

/// The file of --trace, brought up to date after each run.
class TraceFile {
public:
    explicit TraceFile(std::string path) : file_(std::move(path)) {}

    void add(const RunOutcome& run) {
        runs_.push_back({.index = run.index, .stages = run.stages, .place = run.place});
        const Node trace = chrome_trace({runs_.back()});
        file_.add(trace.find("traceEvents")->children(), [&] { return to_json(chrome_trace(runs_)); });
    }

private:
    report::GrowingJson file_;
    std::vector<RunOutcome> runs_;
};

int run_command(const Arguments& arguments) {
    for (const char* option : {"--output", "--trace"}) {
        if (arguments.has(option) && arguments.value(option).empty()) {
            throw InputError(fmt::format("{}: the name is empty", option));
        }
    }
    const Experiment experiment = load_simulation(arguments).experiment();
    const Sweep sweep(experiment, arguments.value("--output"));
    const Scheduling scheduling = arguments.has("--no-overlap") ? Scheduling::in_order : Scheduling::overlap;
    detail::SweepDriver driver(experiment, sweep,
                               {.resumes = arguments.has("--resume"),
                                .on_terminal = true,
                                .verbose = arguments.has("--verbose"),
                                .scheduling = scheduling});
    std::optional<TraceFile> trace;
    if (is_first_rank()) {
        advise_on_interrupt();
        if (arguments.has("--trace")) {
            trace.emplace(arguments.value("--trace"));
        }
    }

    int status = 0;
    std::size_t failures = 0;
    driver.run([&](const RunOutcome& run) {
        if (run.failure) {
            status = std::max(status, run.failure->status);
            ++failures;
        }
        if (trace) {
            trace->add(run);
        }
    });
    std::move(driver).present();
    if (failures > 0 && experiment.is_sweep() && is_first_rank()) {
        fmt::print(stderr, "error: {} of {} failed\n", failures, counted(experiment.size(), "run"));
    }
    return status;
}

} // namespace

POLYVEM_COMMAND(run, .description = "Solve the problem of a config, once or for every run of its sweep", .position = 10,
                .parameters = {config_parameter(),
                               set_parameter(),
                               {"--output", "The folder for the results, in place of output.directory", "DIR"},
                               {"--resume", "Keeps the finished runs in that folder and does only the others"},
                               {"--trace", "Writes a Chrome trace of the stages by thread", "FILE"},
                               {"--no-overlap", "Runs one stage at a time, so that their times do not overlap"},
                               verbose_parameter()},
                .examples = "  polyvem run paper.yaml\n"
                            "  polyvem run paper.yaml --set mesh.cells=8000 --set pipeline.solve.use=cg\n"
                            "  polyvem run paper.yaml --set 'sweep.order=[1, 2]' --output results/orders",
                .on_several_ranks = true, .run = run_command);

} // namespace polyvem::cli
