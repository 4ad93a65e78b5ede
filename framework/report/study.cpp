#include "framework/report/study.hpp"

#include "framework/config/json.hpp"
#include "framework/config/tree.hpp"
#include "framework/config/yaml.hpp"
#include "framework/support/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>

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

/// A name speaks for itself; a number needs its key.
std::string describe_setting(const Run& run, const std::string& key) {
    const Node* value = run.settings.find(key);
    const bool is_name = value != nullptr && value->kind() == Node::Kind::text;
    return is_name ? run.setting(key) : short_key(key) + " = " + run.setting(key);
}

void sort_coarsest_first(Curve& curve) {
    const auto h = [](const Run* run) { return run->figure("mesh.h").value_or(0); };
    std::stable_sort(curve.runs.begin(), curve.runs.end(), [&](const Run* a, const Run* b) { return h(a) > h(b); });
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
    for (const std::string_view section : {"pipeline.", "problem.", "constants.", "mesh."}) {
        key.remove_prefix(key.starts_with(section) ? section.size() : 0);
    }
    key.remove_suffix(key.ends_with(".use") ? 4 : 0);
    return std::string(key);
}

std::string Run::setting(const std::string& key) const {
    const std::string text = setting_text(*this, key);
    return key == "mesh.file" ? std::filesystem::path(text).filename().string() : text;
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
        // As it would be read from its file: all text is then UTF-8.
        job.results = parse_json(to_json(job.results), "");
        for (const Node& record : member(job.results, "runs").children()) {
            Node settings = Node::map({{folder_key, labels[index]}});
            merge(settings, flattened(member(record, "parameters")));
            const double own_number = jobs_.size() == 1 ? number_in(member(record, "number")).value_or(0) : 0;
            const std::size_t number =
                own_number >= 1 && own_number < 1e9 ? static_cast<std::size_t>(own_number) : runs_.size() + 1;
            runs_.push_back({&job, &record, number, std::move(settings)});
        }
    }
    find_keys();
    if (jobs_are_one_refinement()) {
        refining_keys_.push_back(folder_key);
    }
    curves_ = curves_along(refining_keys_);
    std::for_each(curves_.begin(), curves_.end(), sort_coarsest_first);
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

/// Whether each job is one run, on a mesh of its own, of an otherwise equal config.
bool Study::jobs_are_one_refinement() const {
    std::set<std::string> meshes;
    std::set<std::string> rests;
    for (const Run& run : runs_) {
        Node config = run["config"];
        meshes.insert(to_json(member(config, "mesh")));
        config.erase("output");
        config = flattened(config);
        for (const std::string& key : refining_keys_) {
            config.erase(key);
        }
        rests.insert(to_json(config));
    }
    return runs_.size() == jobs_.size() && meshes.size() == runs_.size() && rests.size() == 1;
}

bool Study::refines(const std::string& key) const {
    return std::find(refining_keys_.begin(), refining_keys_.end(), to_lower(key)) != refining_keys_.end();
}

std::vector<Curve> Study::curves_along(const std::vector<std::string>& keys) const {
    std::vector<Curve> curves;
    std::map<std::vector<std::string>, std::size_t> curve_of;
    for (const Run& run : runs_) {
        std::vector<std::string> identity;
        std::vector<std::string> words;
        for (const std::string& key : keys_) {
            if (std::find(keys.begin(), keys.end(), to_lower(key)) == keys.end()) {
                identity.push_back(setting_text(run, key));
                words.push_back(identity.back().empty() ? "" : describe_setting(run, key));
            }
        }
        const auto [entry, is_new] = curve_of.try_emplace(identity, curves.size());
        if (is_new) {
            std::erase(words, "");
            curves.push_back({join(words, ", ")});
        }
        curves[entry->second].runs.push_back(&run);
    }
    return curves;
}

std::vector<Norm> Study::norms() const {
    const Norm known[] = {{"l2", "L2", "L²", "$L^2$"}, {"h1", "H1", "H¹", "$H^1$"}};
    Node present = Node::map();
    for (const Run& run : runs_) {
        merge(present, run.ok() && run["errors"].is_map() ? run["errors"] : Node::map());
    }
    std::vector<Norm> norms;
    for (const Node::Key& key : present.keys()) {
        const auto is_it = [&](const Norm& norm) { return norm.key == key.name; };
        const Norm* found = std::find_if(std::begin(known), std::end(known), is_it);
        norms.push_back(found != std::end(known) ? *found : Norm{key.name, key.name, key.name});
    }
    return norms;
}

double Study::cost(const Run& run) const {
    const auto is_true = [](const Node& node) { return node.text() == "true"; };
    const auto is_context = [](const Node& component) { return component.text() == "run_context"; };
    double seconds = 0;
    for (const Node::Key& stage : run["stages"].keys()) {
        const auto record_in = [&](const Run* other) -> const Node& { return member((*other)["stages"], stage.name); };
        const std::vector<Node>& reads = member(record_in(&run), "reads").children();
        if (stage.name == "mesh" || std::any_of(reads.begin(), reads.end(), is_context)) {
            continue;
        }
        const Run* worker = &run;
        while (worker > runs_.data() && (record_in(worker).is_null() || is_true(member(record_in(worker), "reused")))) {
            --worker;
        }
        seconds += number_in(member(record_in(worker), "seconds")).value_or(0);
    }
    return seconds;
}

} // namespace polyvem::report
