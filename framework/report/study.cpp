#include "framework/report/study.hpp"

#include "framework/config/json.hpp"
#include "framework/config/tree.hpp"
#include "framework/config/yaml.hpp"
#include "framework/report/drawing/markup.hpp"
#include "framework/support/function_ref.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>
#include <span>

namespace polyvem::report {
namespace {

/// When several jobs are compared, the folder is one more swept key.
const std::string folder_key = "folder";

/// The last part of each folder's path, or all of it where that is not enough to tell them apart.
std::vector<std::string> folder_labels(const std::vector<Job>& jobs) {
    std::vector<std::string> names;
    std::vector<std::string> paths;
    for (const Job& job : jobs) {
        std::error_code ignored;
        const std::filesystem::path path = std::filesystem::weakly_canonical(job.directory, ignored);
        names.push_back(parse_json(json_quoted(path.filename().string()), "").text());
        paths.push_back(parse_json(json_quoted(job.directory), "").text());
    }
    return std::set(names.begin(), names.end()).size() == names.size() ? names : paths;
}

std::string setting_text(const Run& run, const std::string& key) {
    const Node* value = run.settings.find(key);
    if (value == nullptr) {
        return "";
    }
    return value->is_scalar() ? value->text() : to_inline_yaml(*value);
}

/// A name speaks for itself; a number or a stand-in needs its key.
std::string describe_setting(const Study& study, const Run& run, const std::string& key) {
    const Node* value = run.settings.find(key);
    const bool is_name = value != nullptr && value->kind() == Node::Kind::text && run.stand_ins.find(key) == nullptr;
    return is_name ? run.setting(key) : study.heading(key) + " = " + run.label(key);
}

bool is_among_keys(const std::string& key, const std::vector<std::string>& keys) {
    return std::find(keys.begin(), keys.end(), to_lower(key)) != keys.end();
}

/// Runs share a curve if they differ only in the keys that `free_keys` gives.
std::vector<Curve> group_into_curves(const Study& study, FunctionRef<std::vector<std::string>(const Run&)> free_keys) {
    std::vector<Curve> curves;
    std::map<std::vector<std::string>, std::size_t> curve_of;
    for (const Run& run : study.runs()) {
        const std::vector<std::string> free = free_keys(run);
        std::vector<std::string> identity;
        std::vector<std::string> shared;
        std::vector<std::string> words;
        for (const std::string& key : study.keys()) {
            identity.push_back(is_among_keys(key, free) ? "" : '=' + setting_text(run, key));
            if (identity.back().size() > 1) {
                shared.push_back(key);
                words.push_back(describe_setting(study, run, key));
            }
        }
        const auto [entry, is_new] = curve_of.try_emplace(identity, curves.size());
        if (is_new) {
            curves.push_back({join(words, ", "), {}, shared});
        }
        curves[entry->second].runs.push_back(&run);
    }
    return curves;
}

/// One that failed before it had the measure comes last.
void sort_coarsest_first(Curve& curve, const Refinement& refinement) {
    const auto fineness = [&](const Run* run) {
        const std::optional<double> measure = run->figure(refinement.measure);
        return measure ? (refinement.grows ? *measure : -*measure) : HUGE_VAL;
    };
    std::ranges::stable_sort(curve.runs, {}, fineness);
}

/// As it would be read from its file: all text is then UTF-8. It goes run by run, as a long sweep fills much memory.
void make_as_if_read(Node& results) {
    for (Node& value : results.children()) {
        for (Node& piece : value.is_list() ? std::span(value.children()) : std::span(&value, 1)) {
            piece = parse_json(to_json(piece), "");
        }
    }
}

Node settings_of(const Node& record, const std::string& folder) {
    Node settings = Node::map({{folder_key, folder}});
    merge(settings, flattened(member(record, "parameters")));
    for (const Refinement& refinement : refinements()) {
        for (const std::string& key : refinement.keys) {
            if (refinement.counted && number_in(member(record, key))) {
                settings.at(key) = member(record, key);
            }
        }
    }
    return settings;
}

/// To the six digits that figures have, or to as many more as tell the values of the key apart.
void round_swept_numbers(std::vector<Run>& runs, const std::string& key) {
    std::set<double> values;
    for (const Run& run : runs) {
        if (const std::optional<double> value = number_in(member(run.settings, key))) {
            values.insert(*value);
        }
    }
    int digits = 6;
    const auto rounded = [&](double value) { return fmt::format("{:.{}g}", value, digits); };
    const auto look_alike = [&](double a, double b) { return rounded(a) == rounded(b); };
    while (std::adjacent_find(values.begin(), values.end(), look_alike) != values.end()) {
        ++digits;
    }
    for (Run& run : runs) {
        const Node& setting = member(run.settings, key);
        if (const std::optional<double> value = number_in(setting); value && setting.kind() == Node::Kind::real) {
            // What has few digits already stays as the user wrote it.
            if (std::ssize(setting.text()) > digits && rounded(*value).size() < setting.text().size()) {
                run.short_settings.at(key) = rounded(*value);
            }
        }
    }
}

/// "A" to "Z", then "AA".
std::string letters_of_count(std::size_t count) {
    std::string letters;
    for (; count > 0; count = (count - 1) / 26) {
        letters.insert(letters.begin(), static_cast<char>('A' + (count - 1) % 26));
    }
    return letters;
}

/// They are given for the whole study, so that a letter means the same in every table and plot.
void give_stand_ins(std::vector<Run>& runs, const std::vector<std::string>& keys) {
    constexpr std::size_t longest_setting = 30;
    std::map<std::string, std::string> given;
    for (const std::string& key : keys) {
        for (Run& run : runs) {
            if (const std::string text = run.setting(key); character_count(text) > longest_setting) {
                run.stand_ins.at(key) =
                    given.try_emplace(text, '[' + letters_of_count(given.size() + 1) + ']').first->second;
            }
        }
    }
}

bool can_follow_refinement(const Run& run, const Refinement& refinement) {
    return refinement.suits == nullptr || refinement.suits(run);
}

} // namespace

const Node& member(const Node& node, std::string_view path) {
    static const Node nothing;
    const Node* found = node.find(path);
    found = found != nullptr ? found : node.find_path(path);
    return found != nullptr ? *found : nothing;
}

std::optional<double> number_in(const Node& node) {
    if (node.kind() != Node::Kind::integer && node.kind() != Node::Kind::real) {
        return std::nullopt;
    }
    double value = NAN;
    std::from_chars(node.text().data(), node.text().data() + node.text().size(), value);
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

Node flattened(const Node& node, const std::string& path) {
    Node leaves = Node::map();
    for (std::size_t i = 0; i < node.keys().size(); ++i) {
        const std::string name = (path.empty() ? "" : path + '.') + node.keys()[i].name;
        const Node& child = node.children()[i];
        merge(leaves, child.is_map() ? flattened(child, name) : Node::map({{name, child}}));
    }
    return leaves;
}

std::string short_key(std::string_view key) {
    if (key == "mesh.number") {
        return "mesh";
    }
    for (const std::string_view section : {"pipeline.", "problem.", "constants.", "mesh."}) {
        key.remove_prefix(key.starts_with(section) ? section.size() : 0);
    }
    key.remove_suffix(key.ends_with(".use") ? 4 : 0);
    return std::string(key);
}

std::vector<Refinement>& refinements() {
    static std::vector<Refinement> all;
    return all;
}

std::optional<double> Run::figure(std::string_view path) const {
    const Node& own = (*this)[path];
    return number_in(own.is_null() ? member(settings, path) : own);
}

std::string Run::setting(const std::string& key) const {
    const Node* shorter = short_settings.find(key);
    return shorter != nullptr ? shorter->text() : setting_text(*this, key);
}

std::string Run::label(const std::string& key) const {
    const Node* stand_in = stand_ins.find(key);
    return stand_in != nullptr ? stand_in->text() : setting(key);
}

std::vector<Sample> Curve::samples(std::string_view x, std::string_view y) const {
    std::vector<Sample> found;
    for (const Run* run : runs) {
        const std::optional<double> first = run->figure(x);
        const std::optional<double> second = run->figure(y);
        if (run->ok() && first && second) {
            found.push_back({*first, *second});
        }
    }
    return found;
}

const Run* Curve::finest() const {
    const auto found = std::find_if(runs.rbegin(), runs.rend(), [](const Run* run) { return run->ok(); });
    return found == runs.rend() ? nullptr : *found;
}

Study::Study(std::vector<Job> jobs) : jobs_(std::move(jobs)) {
    const std::vector<std::string> labels = folder_labels(jobs_);
    for (std::size_t index = 0; index < jobs_.size(); ++index) {
        Job& job = jobs_[index];
        make_as_if_read(job.results);
        for (const Node& record : member(job.results, "runs").children()) {
            const double own_number = jobs_.size() == 1 ? number_in(member(record, "number")).value_or(0) : 0;
            const std::size_t number =
                own_number >= 1 && own_number < 1e9 ? static_cast<std::size_t>(own_number) : runs_.size() + 1;
            runs_.push_back({&job, &record, number, settings_of(record, labels[index])});
        }
    }
    find_keys();
    for (const Refinement& refinement : refinements()) {
        if (refinement.amend != nullptr) {
            refinement.amend(runs_, keys_);
        }
    }
    for (const std::string& key : keys_) {
        round_swept_numbers(runs_, key);
    }
    give_stand_ins(runs_, keys_);
    find_curves();
}

void Study::find_keys() {
    Node all = Node::map();
    for (const Run& run : runs_) {
        merge(all, run.settings);
    }
    for (const Node::Key& key : all.keys()) {
        // What one job sweeps, another has in its config.
        for (Run& run : runs_) {
            if (const Node& fixed = member(run["config"], key.name); !run.settings.find(key.name) && !fixed.is_null()) {
                run.settings.at(key.name) = fixed;
            }
        }
        const std::string first = setting_text(runs_.front(), key.name);
        if (std::any_of(runs_.begin(), runs_.end(),
                        [&](const Run& run) { return setting_text(run, key.name) != first; })) {
            keys_.push_back(key.name);
        }
    }
}

/// Whether each job is one run, and their configs differ in the keys of this refinement and in nothing else.
bool Study::jobs_are_one_refinement(const Refinement& refinement) const {
    if (runs_.size() != jobs_.size() || runs_.size() < 2) {
        return false;
    }
    std::set<std::string> configs;
    std::set<std::string> rests;
    for (const Run& run : runs_) {
        if (!can_follow_refinement(run, refinement)) {
            return false;
        }
        Node config = run["config"];
        config.erase("output");
        config = flattened(config);
        configs.insert(to_json(config));
        for (const std::string& key : refinement.keys) {
            config.erase(key);
        }
        rests.insert(to_json(config));
    }
    return configs.size() == runs_.size() && rests.size() == 1;
}

/// In a comparison the runs may follow different refinements. All curves are then measured as the first one is.
void Study::find_curves() {
    const auto is_followed_by = [&](const Refinement& refinement, const Run& run) {
        return can_follow_refinement(run, refinement) &&
               std::any_of(keys_.begin(), keys_.end(), [&](const std::string& key) {
                   return is_among_keys(key, refinement.keys) && run.settings.find(key) != nullptr;
               });
    };
    for (const Refinement& refinement : refinements()) {
        const bool joins_jobs = jobs_are_one_refinement(refinement);
        if (joins_jobs || std::ranges::any_of(runs_, [&](const Run& run) { return is_followed_by(refinement, run); })) {
            refinement_ = refinement;
            if (joins_jobs) {
                refinement_.keys.push_back(folder_key);
            }
            break;
        }
    }
    curves_ = group_into_curves(*this, [&](const Run& run) {
        const auto own =
            std::ranges::find_if(refinements(), [&](const Refinement& one) { return is_followed_by(one, run); });
        return own == refinements().end() || refines(folder_key) ? refinement_.keys : own->keys;
    });
    for (Curve& curve : curves_) {
        sort_coarsest_first(curve, refinement_);
    }
}

bool Study::refines(const std::string& key) const {
    return is_among_keys(key, refinement_.keys);
}

std::string Study::heading(const std::string& key) const {
    const auto last_word = [](const std::string& dotted) { return dotted.substr(dotted.rfind('.') + 1); };
    const auto is_alike = [&](const std::string& other) { return other != key && last_word(other) == last_word(key); };
    const bool is_plain_option = key.starts_with("pipeline.") && std::none_of(keys_.begin(), keys_.end(), is_alike);
    return is_plain_option ? last_word(short_key(key)) : short_key(key);
}

std::vector<Curve> Study::curves_along(const std::vector<std::string>& keys) const {
    return group_into_curves(*this, [&](const Run&) { return keys; });
}

} // namespace polyvem::report
