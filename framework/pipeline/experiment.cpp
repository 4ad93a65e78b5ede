#include "framework/pipeline/experiment.hpp"

#include "framework/config/commas.hpp"
#include "framework/config/limits.hpp"
#include "framework/config/tree.hpp"
#include "framework/config/yaml.hpp"
#include "framework/pipeline/file_patterns.hpp"
#include "framework/pipeline/newer_names.hpp"
#include "framework/pipeline/plugins.hpp"
#include "framework/pipeline/stage_keys.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

Node parse_set_value(std::string_view text, const Location& where) {
    const bool is_yaml = text.find_first_of("[{\"'") == 0 || text == "null";
    Node value = is_yaml ? parse_yaml(text, where.file) : Node(std::string(text));
    if (value.children().empty()) {
        value.where = where;
    }
    return value;
}

/// Formulas tell the constants k and K apart, so a user may expect that of keys too.
void warn_of_other_case(const Node& config, const Node::Key& key) {
    const std::size_t dot = key.name.rfind('.');
    const Node* parent = dot != std::string::npos ? config.find_path(key.name.substr(0, dot)) : nullptr;
    const std::string name = key.name.substr(dot + 1);
    if (const Node* found = parent != nullptr ? parent->find(name) : nullptr) {
        if (const std::string& spelled = parent->keys()[found - parent->children().data()].name; spelled != name) {
            warn(fmt::format("{}: '{}' changes the config's '{}', since letter case does not tell keys apart",
                             key.where.to_string(), name, spelled));
        }
    }
}

} // namespace

Experiment::Experiment(Node config, std::string name, const Registry& registry)
    : base_(std::move(config)), name_(std::move(name)), registry_(&registry) {
    if (!base_.is_map() && !base_.is_null()) {
        base_.fail("a config is lines of 'key: value'; 'polyvem init' writes one to start from");
    }
    if (&registry == &polyvem::registry()) {
        detail::settle_names();
    }
    load_plugins();
    if (const Node* sweep = base_.find("sweep")) {
        add_axes({"", sweep->where}, *sweep);
        base_.erase("sweep");
    }
}

void Experiment::set(std::string_view key, std::string_view value) {
    const Location where{fmt::format("--set {}", trim(key))};
    const Assignment assignment{{std::string(trim(key)), where}, parse_set_value(trim(value), where)};
    if (is_within(assignment.key.name, "sweep")) {
        set_sweep(assignment);
        return;
    }
    warn_of_other_case(base_, assignment.key);
    const std::vector<std::string> replaced =
        keys_replaced_by(assignment.key.name, assignment.value, base_, *registry_);
    const auto is_replaced = [&](const std::string& other) {
        return std::any_of(replaced.begin(), replaced.end(), [&](const auto& gone) { return is_within(other, gone); });
    };
    std::erase_if(axes_, [&](const Axis& axis) {
        const std::string swept = key_meant(axis.key.name, axis.values->front(), *registry_);
        return equal_ignoring_case(axis.key.name, assignment.key.name) || is_replaced(swept);
    });
    std::erase_if(overrides_, [&](const Assignment& earlier) { return is_replaced(earlier.key.name); });
    const auto holds_it = [&](const Axis& axis) { return is_within(assignment.key.name, axis.key.name); };
    if (std::any_of(axes_.begin(), axes_.end(), holds_it)) {
        overrides_.push_back(assignment);
        return;
    }
    assign_in_config(base_, assignment.key, assignment.value, *registry_);
    load_plugins();
}

void Experiment::set_sweep(const Assignment& assignment) {
    const std::size_t dot = assignment.key.name.find('.');
    const std::string key = dot == std::string::npos ? "" : assignment.key.name.substr(dot + 1);
    std::erase_if(axes_, [&](const Axis& axis) {
        return key.empty() || is_within(axis.key.name, key) ||
               keys_exclude_each_other(key, axis.key.name, base_, *registry_);
    });
    if (!assignment.value.is_null()) {
        add_axes({key, assignment.key.where}, assignment.value);
    }
}

/// Keys may be dotted or nested.
void Experiment::add_axes(const Node::Key& key, const Node& given) {
    const bool names_files = to_lower(key.name).ends_with(".file") || equal_ignoring_case(key.name, "mesh");
    const bool has_patterns = names_files && (given.is_list() || detail::is_file_pattern(given));
    const Node values = has_patterns ? detail::with_patterns_expanded(given) : given;
    if (values.is_map() || (values.is_null() && key.name.empty())) {
        for (std::size_t i = 0; i < values.keys().size(); ++i) {
            const Node::Key& inner = values.keys()[i];
            add_axes({key.name.empty() ? inner.name : key.name + '.' + inner.name, inner.where}, values.children()[i]);
        }
        return;
    }
    if (key.name.empty() || values.children().empty()) {
        values.fail("a sweep gives each key a list of values, such as 'mesh.cells: [1000, 8000]'");
    }
    for (const char* fixed : {"sweep", "plugins", "output.directory"}) {
        if (is_within(key.name, fixed)) {
            throw InputError(key.where, fmt::format("{} cannot be swept: all runs share it", fixed));
        }
    }
    if (const std::optional<CommaDoubt> doubt = find_doubtful_comma(given); doubt && values.children()[0].is_scalar()) {
        throw InputError(doubt->where, doubt->cause);
    }
    const std::string meant = key_meant(key.name, values.children().front(), *registry_);
    for (const Axis& axis : axes_) {
        const std::string earlier = key_meant(axis.key.name, axis.values->front(), *registry_);
        if (is_within(earlier, meant) || keys_exclude_each_other(meant, earlier, base_, *registry_)) {
            throw InputError(key.where,
                             fmt::format("the sweeps over {} and {} undo each other", axis.key.name, key.name));
        }
    }
    if (axes_.size() == config_limits::keys_in_sweep) {
        throw InputError(key.where, fmt::format("a sweep has at most {} keys", config_limits::keys_in_sweep));
    }
    warn_of_other_case(base_, key);
    axes_.push_back({key, std::make_shared<const std::vector<Node>>(values.children())});
    if (size() > config_limits::runs_in_sweep) {
        throw InputError(key.where, fmt::format("with {} the sweep has {} runs; the limit is {}", key.name, size(),
                                                config_limits::runs_in_sweep));
    }
}

void Experiment::load_plugins() {
    if (const Node* plugins = base_.find("plugins")) {
        for (const Node& library : plugins->is_scalar() ? std::vector{*plugins} : read_list(*plugins)) {
            load_plugin(OptionType<FilePath>::read(library));
        }
    }
}

std::size_t Experiment::size() const {
    std::size_t runs = 1;
    for (const Axis& axis : axes_) {
        runs *= axis.values->size();
    }
    return runs;
}

Node Experiment::parameters(std::size_t run) const {
    Node values = Node::map();
    std::size_t stride = size();
    for (const Axis& axis : axes_) {
        const std::vector<Node>& choices = *axis.values;
        stride /= choices.size();
        values.at(axis.key.name, axis.key.where) = choices[run / stride % choices.size()];
    }
    return values;
}

Node Experiment::config(std::size_t run) const {
    Node config = base_;
    const Node values = parameters(run);
    for (std::size_t i = 0; i < values.keys().size(); ++i) {
        assign_in_config(config, values.keys()[i], values.children()[i], *registry_);
    }
    for (const Assignment& assignment : overrides_) {
        assign_in_config(config, assignment.key, assignment.value, *registry_);
    }
    return config;
}

} // namespace polyvem
