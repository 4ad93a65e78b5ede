// The ways in which the runs of a study can go from coarse to fine.

#include "framework/report/study.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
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

/// A mesh file's path, taken apart at its numbers.
struct NumberedPath {
    std::string path;
    std::vector<std::string> texts{""}; ///< Before, between and after the numbers.
    std::vector<std::string> numbers;
    std::optional<double> h;

    explicit NumberedPath(const Run& run) : path(mesh_path_of(run)), h(run.figure("mesh.h")) {
        for (const char *next = path.data(), *end = next + path.size(); next != end;) {
            if (*next < '0' || *next > '9') {
                texts.back() += *next++;
                continue;
            }
            double ignored = 0;
            const char* last = std::from_chars(next, end, ignored).ptr;
            numbers.emplace_back(next, last[-1] == '.' ? last - 1 : last);
            texts.emplace_back();
            next += numbers.back().size();
        }
    }

    /// "p0.1_n*.vtu" for p0.1_n8.vtu, if only the number at place 0 is kept.
    std::string pattern(const std::set<std::size_t>& kept) const {
        std::string text = texts.front();
        for (std::size_t place = 0; place < numbers.size(); ++place) {
            text += (kept.contains(place) ? numbers[place] : "*") + texts[place + 1];
        }
        return text;
    }
};

/// Of the families that keeping these numbers makes: how many have several files, and their mean range of log h.
std::pair<std::size_t, double> survey_mesh_families(const std::vector<NumberedPath>& files,
                                                    const std::set<std::size_t>& kept) {
    std::map<std::string, std::multiset<double>> sizes;
    for (const NumberedPath& file : files) {
        if (file.h > 0) {
            sizes[file.pattern(kept)].insert(std::log(*file.h));
        }
    }
    std::pair<std::size_t, double> survey;
    for (const auto& [pattern, own] : sizes) {
        survey.first += own.size() > 1 ? 1 : 0;
        survey.second += (*own.rbegin() - *own.begin()) / static_cast<double>(sizes.size());
    }
    return survey;
}

/// Of files that differ only in numbers, the places of those numbers that name a family and not a fineness. Those
/// that say least about h are tried first, and each must make more families of several files.
std::set<std::size_t> places_of_family_numbers(const std::vector<NumberedPath>& files) {
    std::multimap<double, std::size_t> places;
    for (std::size_t place = 0; place < files.front().numbers.size(); ++place) {
        places.emplace(-survey_mesh_families(files, {place}).second, place);
    }
    std::set<std::size_t> kept;
    for (const auto& [range, place] : places) {
        const std::size_t before = survey_mesh_families(files, kept).first;
        kept.insert(place);
        if (survey_mesh_families(files, kept).first <= before) {
            kept.erase(place);
        }
    }
    return kept;
}

/// By path.
std::map<std::string, std::string> families_of_mesh_files(const std::vector<Run>& runs) {
    std::map<std::string, std::string> family_of;
    std::map<std::vector<std::string>, std::vector<NumberedPath>> alike;
    for (const Run& run : runs) {
        if (family_of.try_emplace(mesh_path_of(run)).second) {
            const NumberedPath file(run);
            alike[file.texts].push_back(file);
        }
    }
    for (const auto& [texts, files] : alike) {
        const std::set<std::size_t> kept = places_of_family_numbers(files);
        for (const NumberedPath& file : files) {
            family_of[file.path] = file.pattern(kept);
        }
    }
    return family_of;
}

/// A family is files whose paths differ only in the numbers of their fineness. If a sweep has several, the family is
/// one more swept key, so that each has its own curve. Files such as coarse.vtu and fine.vtu stay on one.
void add_mesh_families(std::vector<Run>& runs, std::vector<std::string>& keys) {
    const std::string family_key = "mesh.family";
    const std::map<std::string, std::string> family_of = families_of_mesh_files(runs);
    const auto name_of = [](const std::string& path) { return std::filesystem::path(path).filename().string(); };
    std::map<const Job*, std::map<std::string, std::set<std::string>>> families_of;
    std::set<std::string> patterns;
    std::set<std::string> short_patterns;
    for (const Run& run : runs) {
        const std::string& family = family_of.at(mesh_path_of(run));
        families_of[run.job][family].insert(mesh_path_of(run));
        patterns.insert(family);
        short_patterns.insert(name_of(family));
    }
    const auto has_several = [](const auto& of_job) {
        return std::ranges::count_if(of_job.second, [](const auto& family) { return family.second.size() > 1; }) > 1;
    };
    if (std::ranges::none_of(families_of, has_several)) {
        return;
    }
    for (Run& run : runs) {
        const std::string& family = family_of.at(mesh_path_of(run));
        const bool name_is_enough =
            short_patterns.size() == patterns.size() && run.short_settings.find(mesh_file_key) != nullptr;
        run.settings.at(family_key) = name_is_enough ? name_of(family) : family;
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
        {.keys = {"mesh.refine", "mesh.refine.times"},
         .measure = "mesh.h",
         .label = "mesh size h",
         .suits = [](const Run& run) { return run["config.mesh.refine.where"].is_null(); }},
        // mesh.number counts the meshes that are given in Python.
        {.keys = {"mesh.cells", "mesh.file", "mesh.number"},
         .measure = "mesh.h",
         .label = "mesh size h",
         .amend = name_mesh_files},
        {.keys = {"time.step"}, .measure = "time.step", .label = "time step"},
        // A mesh that is refined only in places has no one size either.
        {.keys = {"mesh.refine", "mesh.refine.times"},
         .measure = "dofs",
         .label = "number of unknowns",
         .grows = true}};
    return true;
}();

} // namespace
} // namespace polyvem::report
