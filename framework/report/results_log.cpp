#include "framework/report/results_log.hpp"

#include "framework/config/json.hpp"
#include "framework/config/tree.hpp"
#include "framework/pipeline/plugins.hpp"
#include "framework/report/growing_json.hpp"
#include "framework/report/results.hpp"
#include "framework/report/results_record.hpp"
#include "framework/report/study.hpp"
#include "framework/support/log.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace polyvem {
namespace {

std::string digest_of_file(const std::string& path) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
        return "no file";
    }
    std::ifstream file(path, std::ios::binary);
    std::vector<char> block(std::size_t{1} << 18);
    uLong checksum = 0;
    std::int64_t size = 0;
    while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
        checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(block.data()), file.gcount());
        size += file.gcount();
    }
    return fmt::format("{} bytes, crc32 {:08x}", size, checksum);
}

/// As it would be read back from the file, and without the folder, which may have been moved.
Node comparable_config(const Node& config) {
    Node copy = parse_json(to_json(config), "");
    if (copy.find_path("output.directory") != nullptr) {
        copy.at("output").erase("directory");
    }
    return copy;
}

run_steps::Place place_of_record(const Node& run) {
    const auto count = [&](std::string_view key) {
        return static_cast<std::size_t>(read_integer(report::member(run, key)));
    };
    if (run.find("in_sweep") == nullptr) {
        return {count("number") - 1, 0, count("number")};
    }
    return {count("in_sweep.run") - 1, count("in_sweep.step"), count("number"),
            report::member(run, "in_sweep.last").text() != "false"};
}

/// If the run's limits have only been raised since this step, it gets the new ones, under which it would be the same.
bool take_raised_limits(Node& run, std::size_t index, const Experiment& experiment) {
    const LogRecorder quiet;
    const Pipeline pipeline = configure_pipeline(experiment, index);
    const auto* loop = pipeline.given.find<run_steps::Loop>();
    const Node* before = loop != nullptr ? run.find_path("config." + loop->key) : nullptr;
    if (before == nullptr || loop->goes_further == nullptr) {
        return false;
    }
    const Node now = report::member(comparable_config(pipeline.config), loop->key);
    if (first_difference(*before, now).empty() || !loop->goes_further(*before, now)) {
        return false;
    }
    run.at("config").at(loop->key) = now;
    const RunOutcome empty{
        .parameters = experiment.parameters(index), .config = pipeline.config, .figures = Node::map()};
    run.at("parameters") = report::member(record_of_run(empty), "parameters"); // A limit may be what is swept.
    return true;
}

} // namespace

ResultsLog::ResultsLog(std::string file, const Experiment& experiment)
    : file_(std::move(file)),
      results_(empty_results()),
      growing_(std::make_shared<report::GrowingJson>(file_)),
      missing_runs_(experiment.size()) {
    results_.erase("runs");
    results_.at("name") = experiment.name();
    results_.at("planned_runs") = experiment.size();
    results_.at("runs") = Node::list();
}

std::set<std::size_t> ResultsLog::resume(const Experiment& experiment) {
    const Node earlier = read_results(file_);
    std::set<std::size_t> finished;
    std::set<std::size_t> numbers;
    try {
        if (const std::string& version = report::member(earlier, "version").text(); version != POLYVEM_VERSION) {
            throw InputError(fmt::format("it is from version {}, and this is {}", version, POLYVEM_VERSION));
        }
        for (Node run : earlier.find("runs")->children()) {
            const run_steps::Place place = place_of_record(run);
            const std::size_t index = place.index;
            if (index >= experiment.size()) {
                throw InputError(fmt::format("it has a run {}, and this config has only {}", index + 1,
                                             counted(experiment.size(), "run")));
            }
            if (run.find("status")->text() == "ok" && numbers.insert(place.number).second) {
                const bool goes_further = run.find("in_sweep") != nullptr && take_raised_limits(run, index, experiment);
                check_resumable(run, index, experiment);
                if (goes_further && place.is_last) {
                    continue; // It left nothing for a next step, so it is done again.
                }
                results_.at("runs").push_back(run);
                if (run.find("in_sweep") != nullptr) {
                    finished_steps_.push_back(place);
                }
                if (place.is_last) {
                    finished.insert(index);
                }
            }
        }
    } catch (const InputError& refusal) {
        throw InputError(
            fmt::format("cannot resume {}: {}. Without --resume those results are moved aside", file_, refusal.what()));
    }
    std::ranges::stable_sort(results_.at("runs").children(), {},
                             [](const Node& run) { return read_integer(*run.find("number")); });
    const std::string change = first_difference(report::member(earlier, "machine"), results_.at("machine"));
    missing_runs_ = experiment.size() - finished.size();
    if (!change.empty() && !numbers.empty() && missing_runs_ > 0) {
        warn(fmt::format("the times of the earlier runs may not compare with the new ones: {}", change));
    }
    return finished;
}

void ResultsLog::check_resumable(const Node& run, std::size_t index, const Experiment& experiment) {
    const LogRecorder quiet;
    const std::string difference = first_difference(comparable_config(report::member(run, "config")),
                                                    comparable_config(configure_pipeline(experiment, index).config));
    if (!difference.empty()) {
        throw InputError(fmt::format("it is from a different config: in run {}, {}", index + 1, difference));
    }
    for (const Node& input : report::member(run, "inputs").children()) {
        const std::string& path = report::member(input, "file").text();
        if (digest(path) != report::member(input, "digest").text()) {
            throw InputError(fmt::format("{} has changed since run {} read it", path, index + 1));
        }
    }
}

const std::string& ResultsLog::digest(const std::string& path) {
    if (!digests_.contains(path)) {
        digests_[path] = digest_of_file(path);
    }
    return digests_[path];
}

void ResultsLog::add(const RunOutcome& run) {
    std::set<std::string> paths(loaded_plugins().begin(), loaded_plugins().end());
    for (const StageRecord& stage : run.stages) {
        for (const std::string& path : stage.activity.files_read) {
            paths.insert(std::filesystem::absolute(path).string());
        }
    }
    Node record = record_of_run(run);
    Node& inputs = record.at("inputs") = Node::list();
    for (const std::string& path : paths) {
        inputs.push_back(Node::map({{"file", path}, {"digest", digest(path)}}));
    }
    std::vector<Node>& runs = results_.at("runs").children();
    const auto later = std::partition_point(runs.begin(), runs.end(), [&](const Node& other) {
        return read_integer(*other.find("number")) < read_integer(*record.find("number"));
    });
    const Node& added = *runs.insert(later, std::move(record));
    if (file_.empty()) {
        return;
    }
    if ((!run.place || run.place->is_last) && --missing_runs_ == 0) {
        write();
    } else {
        growing_->add({&added, 1}, [&] { return to_json(results_); });
    }
}

void ResultsLog::write() const {
    growing_->write(to_json(results_));
}

} // namespace polyvem
