#include "framework/report/results_folder.hpp"

#include "framework/parallel/ranks.hpp"
#include "framework/report/results.hpp"
#include "framework/report/study.hpp"
#include "framework/support/activity.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>

namespace polyvem {
namespace {

namespace fs = std::filesystem;

constexpr const char* file_list_name = ".polyvem-files";

[[noreturn]] void fail_to_write(const fs::path& path, std::error_code cause = {errno, std::generic_category()}) {
    throw RunError(fmt::format("cannot write {}: {}", path.string(), cause.message()));
}

bool stays_inside(const fs::path& name) {
    return !name.empty() && name.is_relative() && name == name.lexically_normal() && *name.begin() != ".." &&
           name != ".";
}

} // namespace

ResultsFolder::ResultsFolder(const std::string& directory) : directory_(directory) {
    std::error_code problem;
    fs::create_directories(directory_, problem);
    if (problem) {
        fail_to_write(directory_, problem);
    }
    lock();
    std::ifstream list(directory_ / file_list_name);
    for (std::string name; std::getline(list, name);) {
        if (stays_inside(name)) {
            listed_.insert(name);
        }
    }
    remove_unfinished_files();
    listen_for_writing([this](const std::string& path) { claim(path); });
}

ResultsFolder::~ResultsFolder() {
    listen_for_writing({});
}

/// The system drops the lock when the process ends, however it ends. A file system without locks goes unguarded.
void ResultsFolder::lock() {
    list_.reset(std::fopen((directory_ / file_list_name).c_str(), "ae"));
    if (!list_) {
        fail_to_write(directory_);
    }
    if (flock(fileno(list_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw RunError(
            fmt::format("another polyvem is writing to {}; wait for it, or choose another folder with --output",
                        directory_.string()));
    }
}

/// What an AtomicFile leaves when its program is killed: NAME.PROCESS.partial.
void ResultsFolder::remove_unfinished_files() const {
    std::error_code ignored;
    for (const fs::path& file : fs::directory_iterator(directory_, ignored)) {
        const std::string name = file.stem().stem();
        if (file.extension() == ".partial" && (listed_.contains(name) || is_file_of_a_rank(name))) {
            fs::remove(file, ignored);
        }
    }
}

/// The results name their files too, for a folder that was copied without its hidden list.
std::set<std::string> ResultsFolder::files_of_earlier_results() const {
    std::set<std::string> names = listed_;
    names.insert("results.json");
    // Other ranks write theirs without asking, so these names are cleared beforehand.
    for (std::error_code ignored; const fs::path& file : fs::directory_iterator(directory_, ignored)) {
        if (is_file_of_a_rank(file)) {
            names.insert(file.filename());
        }
    }
    try {
        const Node results = read_results(results_file());
        for (const Node& run : results.find("runs")->children()) {
            for (const Node& file : report::member(run, "files").children()) {
                names.insert(file.text());
            }
        }
    } catch (const InputError&) { // There are none, or they are not ours.
    }
    std::erase_if(names,
                  [&](const std::string& name) { return !stays_inside(name) || !is_regular_file(directory_ / name); });
    return names;
}

void ResultsFolder::start_afresh(const std::set<std::string>& inputs) {
    const std::set<std::string> earlier = files_of_earlier_results();
    for (const std::string& input : inputs) {
        if (earlier.contains(name_inside(input))) {
            throw InputError(
                fmt::format("{} is an input of this run and also one of the results that it would replace; "
                            "choose another folder with --output",
                            input));
        }
    }
    for (const std::string& name : earlier) {
        move_aside(name);
    }
    if (!earlier.empty()) {
        note(fmt::format("moved the earlier results ({}) to {}", counted(earlier.size(), "file"), archive_.string()));
    }
    listed_.clear();
    if (ftruncate(fileno(list_.get()), 0) != 0) {
        fail_to_write(directory_ / file_list_name);
    }
}

void ResultsFolder::adopt_earlier_results() {
    for (const std::string& name : files_of_earlier_results()) {
        add_to_list(name);
    }
}

/// Empty for a file that is elsewhere.
std::string ResultsFolder::name_inside(const std::string& path) const {
    std::error_code ignored;
    const fs::path file = fs::absolute(path, ignored);
    const fs::path name = (fs::relative(file.parent_path(), directory_, ignored) / file.filename()).lexically_normal();
    return stays_inside(name) ? name.string() : "";
}

void ResultsFolder::claim(const std::string& path) {
    const std::string name = name_inside(path);
    if (name.empty() || listed_.contains(name)) {
        return;
    }
    if (std::error_code ignored; !is_file_of_a_rank(name) && is_regular_file(directory_ / name, ignored)) {
        move_aside(name);
        note(fmt::format("moved {} to {}, since this run writes a file of that name", path, archive_.string()));
    }
    add_to_list(name);
}

void ResultsFolder::add_to_list(const std::string& name) {
    if (listed_.insert(name).second &&
        (std::fputs((name + '\n').c_str(), list_.get()) < 0 || std::fflush(list_.get()) != 0)) {
        fail_to_write(directory_ / name);
    }
}

void ResultsFolder::move_aside(const std::string& name) {
    for (int number = 1; archive_.empty(); ++number) {
        if (const fs::path folder = directory_ / fmt::format("earlier-{}", number); !exists(symlink_status(folder))) {
            archive_ = folder;
        }
    }
    std::error_code problem;
    fs::create_directories((archive_ / name).parent_path(), problem);
    if (!problem) {
        fs::rename(directory_ / name, archive_ / name, problem);
    }
    if (problem) {
        fail_to_write(archive_ / name, problem);
    }
}

} // namespace polyvem
