// The ways in which the runs of a study can go from coarse to fine.

#include "framework/report/study.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

namespace polyvem::report {
namespace {

constexpr const char* mesh_file_key = "mesh.file";

const std::string& mesh_path_of(const Run& run) {
    return member(run.settings, mesh_file_key).text();
}

/// A file is shown by its name alone, if that tells the files apart.
void shorten_mesh_paths(std::vector<Run>& runs) {
    const auto name_of = [](const Run& run) { return std::filesystem::path(mesh_path_of(run)).filename().string(); };
    std::set<std::string> paths;
    std::set<std::string> names;
    for (const Run& run : runs) {
        paths.insert(mesh_path_of(run));
        names.insert(name_of(run));
    }
    for (Run& run : runs) {
        if (names.size() == paths.size() && !mesh_path_of(run).empty()) {
            run.short_settings.at(mesh_file_key) = name_of(run);
        }
    }
}

/// "cube_*.vtu" for cube_8.vtu and for cube_0.25.vtu.
std::string without_numbers(const std::string& path) {
    std::string pattern;
    for (const char letter : path) {
        if (letter < '0' || letter > '9') {
            pattern += letter;
        } else if (pattern.ends_with("*.")) {
            pattern.pop_back();
        } else if (!pattern.ends_with('*')) {
            pattern += '*';
        }
    }
    return pattern;
}

/// A family is files whose paths differ only in numbers. If a sweep has several, the family is one more swept key, so
/// that each has its own curve. Files such as coarse.vtu and fine.vtu stay on one.
void add_mesh_families(std::vector<Run>& runs, std::vector<std::string>& keys) {
    const std::string family_key = "mesh.family";
    std::map<const Job*, std::map<std::string, std::set<std::string>>> families_of;
    std::set<std::string> patterns;
    std::set<std::string> short_patterns;
    for (const Run& run : runs) {
        const std::string path = mesh_path_of(run);
        families_of[run.job][without_numbers(path)].insert(path);
        patterns.insert(without_numbers(path));
        short_patterns.insert(without_numbers(run.setting(mesh_file_key)));
    }
    const auto has_several = [](const auto& of_job) {
        return std::ranges::count_if(of_job.second, [](const auto& family) { return family.second.size() > 1; }) > 1;
    };
    if (std::ranges::none_of(families_of, has_several)) {
        return;
    }
    for (Run& run : runs) {
        const bool name_is_enough = short_patterns.size() == patterns.size();
        run.settings.at(family_key) = without_numbers(name_is_enough ? run.setting(mesh_file_key) : mesh_path_of(run));
    }
    keys.insert(std::ranges::find(keys, mesh_file_key), family_key);
}

void name_mesh_files(std::vector<Run>& runs, std::vector<std::string>& keys) {
    shorten_mesh_paths(runs);
    add_mesh_families(runs, keys);
}

[[maybe_unused]] const bool refinements_are_declared = [] {
    refinements() = {
        // An adapted mesh has no one size, so errors are measured against the unknowns.
        {.keys = {"adapt.step"}, .measure = "dofs", .label = "number of unknowns", .grows = true, .counted = true},
        // mesh.number counts the meshes that are given in Python.
        {.keys = {"mesh.cells", "mesh.file", "mesh.number"},
         .measure = "mesh.h",
         .label = "mesh size h",
         .amend = name_mesh_files},
        {.keys = {"time.step"}, .measure = "time.step", .label = "time step"}};
    return true;
}();

} // namespace
} // namespace polyvem::report
