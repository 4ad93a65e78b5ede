// polyvem._core. The package in python/polyvem is its only user, and _core.pyi there has its types.

#include "framework/config/json.hpp"
#include "framework/driver/sweep_driver.hpp"
#include "framework/pipeline/stage_keys.hpp"
#include "framework/report/presentation.hpp"
#include "framework/support/log.hpp"
#include "python/src/callbacks.hpp"
#include "python/src/components.hpp"
#include "python/src/request.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <utility>

namespace polyvem::python {
namespace {

struct FinishedJob {
    std::string results;
    std::vector<RunOutcome> runs; ///< In the order of the results.
};

/// What `polyvem run` does, but that the files are optional.
FinishedJob run_job(const Request& request, std::optional<std::string> directory, bool keep, bool keep_going) {
    const Experiment experiment = request.experiment();
    if (!directory && experiment.config(0).find_path("output.directory") != nullptr) {
        directory = "";
    }
    const Sweep sweep = request.sweep(experiment, directory, keep);
    request.warn_of_unread_fields(sweep, experiment.size());
    detail::SweepDriver driver(experiment, sweep, {.writes_files = directory.has_value()});

    FinishedJob job;
    driver.run([&](const RunOutcome& run) {
        if (run.failure && !keep_going) {
            throw_again(*run.failure);
        }
        job.runs.push_back(run);
    });
    std::ranges::stable_sort(job.runs, {}, &RunOutcome::index);
    job.results = to_json(driver.results());
    std::move(driver).present();
    return job;
}

/// Returns results.json, and for each of its runs the components or None.
py::tuple run(const Request& request, const std::optional<std::string>& directory, bool keep, bool keep_going,
              int threads, const py::object& log) {
    FinishedJob job;
    compute(threads, log, [&] { job = run_job(request, directory, keep, keep_going); });
    py::list components;
    for (const RunOutcome& outcome : job.runs) {
        components.append(outcome.finished ? py::cast(Components(*outcome.finished, threads)) : py::none());
    }
    return py::make_tuple(to_python(job.results), components);
}

/// The one run of a request, before any stage has worked.
Components prepare(const Request& request, int threads, const py::object& log) {
    Pipeline pipeline;
    compute(threads, log, [&] {
        const Experiment experiment = request.experiment();
        if (experiment.size() > 1) {
            throw InputError("the config is a sweep of " + counted(experiment.size(), "run") +
                             "; choose one with the argument 'set'");
        }
        const Node config = experiment.config(0);
        if (const Node* adapt = config.find("adapt"); adapt && !adapt->is_null() && as_switch(*adapt) != false) {
            warn("polyvem.compute does not adapt, so this is of the first mesh; the runs of polyvem.run have the "
                 "others");
        }
        pipeline = request.first_pipeline(experiment);
        for (const std::string& remark : pipeline.notes) {
            note(remark);
        }
    });
    return {std::move(pipeline), threads};
}

/// Returns what the terminal would show, and the title and the HTML of each of its tables.
py::tuple present(const std::string& results) {
    const report::Presentation shown = report::present(report::Study({{parse_json(results, "results")}}));
    py::list tables;
    for (const report::Table& table : shown.tables) {
        tables.append(py::make_tuple(to_python(table.title), to_python(table.html())));
    }
    return py::make_tuple(to_python(shown.text), tables);
}

void translate_error(std::exception_ptr error) {
    const auto raise = [](const char* type, const std::exception& cause) {
        PyErr_SetObject(py::module_::import("polyvem._errors").attr(type).ptr(), to_python(cause.what()).ptr());
    };
    try {
        std::rethrow_exception(std::move(error));
    } catch (const InputError& refusal) {
        raise("InputError", refusal);
    } catch (const RunError& failure) {
        raise("RunError", failure);
    }
}

} // namespace
} // namespace polyvem::python

PYBIND11_MODULE(_core, module) {
    using namespace polyvem::python;
    py::register_local_exception_translator(translate_error);
    module.attr("version") = POLYVEM_VERSION;
    module.attr("functions") = py::dict();
    bind_meshes(module);
    bind_request(module);
    bind_components(module);
    bind_stabilization(module);
    bind_solver(module);
    module.def("run", run);
    module.def("prepare", prepare);
    module.def("present", present);
}
