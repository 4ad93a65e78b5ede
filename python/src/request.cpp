#include "python/src/request.hpp"

#include "framework/config/tree.hpp"
#include "framework/pipeline/run_context.hpp"
#include "framework/pipeline/simulation.hpp"
#include "framework/pipeline/stage_keys.hpp"
#include "framework/support/log.hpp"
#include "python/src/arrays.hpp"
#include "stages/components/reshaping.hpp"
#include "stages/domain/fields/sources.hpp"
#include "stages/numerics/fields/names.hpp"

#include <fmt/core.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <tuple>

namespace polyvem::python {
namespace {

/// From dicts, lists, texts and None.
Node node_from(const py::handle& value) {
    const Location where{"config"};
    Node node;
    if (py::isinstance<py::dict>(value)) {
        node = Node::map();
        for (const auto& [key, item] : value.cast<py::dict>()) {
            const auto name = key.cast<std::string>();
            if (node.find(name) != nullptr) {
                throw InputError(where, fmt::format("the key '{}' is there twice; keys have no letter case", name));
            }
            node.at(name, where) = node_from(item);
        }
    } else if (py::isinstance<py::list>(value)) {
        node = Node::list();
        for (const py::handle item : value) {
            node.push_back(node_from(item));
        }
    } else if (!value.is_none()) {
        node = value.cast<std::string>();
    }
    node.where = where;
    return node;
}

/// Its name, its rows, and "cell", "point" or nothing.
using GivenField = std::tuple<std::string, Dense<double>, std::string>;

fields::Declaration declaration_of(const GivenField& given) {
    const auto& [name, rows, per] = given;
    fields::Declaration field{.name = name, .entry = Node::map(), .per_point = per == "point"};
    field.entry.path = fmt::format("fields['{}']", name);
    if (!fields::is_name(name) || fields::is_built_in_name(name)) {
        field.entry.fail("formulas cannot use this name, or it is taken");
    }
    field.file = field.entry.path;
    if (!per.empty()) {
        field.entry.at("per") = per;
    }
    field.in_memory = std::make_shared<const std::vector<double>>(rows.data(), rows.data() + rows.size());
    field.was_per_point = std::make_shared<std::optional<bool>>();
    field.width = rows.shape(1);
    return field;
}

/// They come before the config's own fields and the arrays of the mesh.
void provide_fields(const std::vector<fields::Declaration>& arrays, Pipeline& pipeline) {
    const auto* asked = pipeline.given.find<fields::Wanted>();
    fields::Wanted wanted = asked != nullptr ? *asked : fields::Wanted();
    for (const fields::Declaration& array : arrays) {
        const auto means_it = [&](const fields::Mention& mention) {
            return fields::declaration_for(mention.name, arrays) == &array;
        };
        if (std::ranges::any_of(wanted.mentions, means_it)) {
            if (std::erase_if(wanted.declarations, [&](const auto& other) { return other.name == array.name; }) > 0) {
                pipeline.notes.push_back(
                    fmt::format("{} takes the place of the config's field '{}'", array.entry.path, array.name));
            }
            wanted.declarations.push_back(array);
            if (const auto* known = pipeline.given.find<reshaping::Borders>(); known != nullptr && !array.per_point) {
                reshaping::Borders borders = *known;
                borders.are_all_faces = true;
                pipeline.given.put(std::move(borders));
            }
        }
        for (fields::Mention& mention : wanted.mentions) {
            mention.other_names.push_back(array.name);
        }
    }
    if (asked != nullptr) {
        pipeline.given.put(std::move(wanted));
    }
}

void note_unwritten_files(const Node& config) {
    std::vector<std::string> keys;
    for (const char* key :
         {"output.vtu", "output.matrix", "output.mass_matrix", "output.components", "time.save_every"}) {
        const Node* value = config.find_path(key);
        if (value != nullptr && as_switch(*value) != false && value->text() != "0" &&
            (value->is_scalar() || !value->children().empty())) {
            keys.emplace_back(key);
        }
    }
    if (!keys.empty()) {
        note(fmt::format("no files are written for {}, since the argument 'output' names no folder", join(keys, ", ")));
    }
}

} // namespace

Experiment Request::experiment() const {
    Experiment made =
        file.empty() ? Experiment(config, "config", registry()) : Simulation::from_file(file).experiment();
    if (const std::vector<std::string> lost = use_meshes(made, meshes); !lost.empty()) {
        note("the argument 'mesh' takes the place of " + join(lost, ", "));
    }
    for (const auto& [key, value] : settings) {
        made.set(key, value);
    }
    return made;
}

Sweep Request::sweep(const Experiment& experiment, const std::optional<std::string>& directory,
                     bool keeps_components) const {
    if (!directory) {
        note_unwritten_files(experiment.config(0));
    }
    const auto amend = [this, writes_files = directory.has_value()](Pipeline& pipeline) {
        hand_over(meshes, pipeline);
        provide_fields(arrays, pipeline);
        if (!writes_files) {
            pipeline.given.erase(RunContext::component_name);
            if (pipeline.config.find_path("output.directory") != nullptr) { // So that a repetition writes none either.
                pipeline.config.at("output").erase("directory");
            }
        }
    };
    return {experiment, directory.value_or(""), {amend, keeps_components}};
}

Pipeline Request::first_pipeline(const Experiment& experiment) const {
    bool is_checked = false; // A sweep checks its runs as it is made.
    const auto amend = [&](Pipeline& pipeline) {
        hand_over(meshes, pipeline);
        provide_fields(arrays, pipeline);
        if (!is_checked) {
            pipeline.given.erase(fields::Wanted::component_name);
        }
    };
    const Sweep checked(experiment, "", {amend, false});
    is_checked = true;
    warn_of_unread_fields(checked, 1);
    return checked.pipeline(0);
}

void Request::warn_of_unread_fields(const Sweep& sweep, std::size_t runs) const {
    std::vector<fields::Declaration> unread = arrays;
    for (std::size_t run = 0; run < runs && !unread.empty(); ++run) {
        const LogRecorder quiet;
        const Pipeline pipeline = sweep.pipeline(run);
        if (const auto* wanted = pipeline.given.find<fields::Wanted>()) {
            std::erase_if(unread, [&](const fields::Declaration& array) {
                return std::ranges::count(wanted->declarations, array.in_memory, &fields::Declaration::in_memory) > 0;
            });
        }
    }
    for (const fields::Declaration& array : unread) {
        warn(array.entry.path + " is not read: no formula names it, or a constant has its name");
    }
}

void bind_request(py::module_& module) {
    const auto make = [](const py::object& config, const std::string& file,
                         const std::vector<std::pair<std::string, std::string>>& settings, const Meshes& meshes,
                         const std::vector<GivenField>& arrays) {
        Request request{node_from(config), file, settings, meshes};
        set_paths(request.config, "");
        std::ranges::transform(arrays, std::back_inserter(request.arrays), declaration_of);
        return request;
    };
    py::class_<Request>(module, "Request").def(py::init(make));
}

} // namespace polyvem::python
