// The errors and their estimate, plotted against the mesh size, the unknowns and the time.

#include "framework/config/tree.hpp"
#include "framework/support/text.hpp"
#include "stages/report/parts.hpp"

#include <algorithm>

namespace polyvem::report {
namespace {

/// For a smooth solution, an error of order k falls as h^(k + gain), and there are h^-3 unknowns.
Quantity::OfRun slope_of_theory(const std::string& measure, int gain) {
    return [=](const Run& run) -> std::optional<double> {
        if (measure == "time.step") {
            return run["time.scheme"].text() == "euler" ? 1 : 2;
        }
        const std::optional<double> order = run.figure("config.order");
        if (!order || (measure != "mesh.h" && measure != "dofs")) {
            return std::nullopt;
        }
        return (*order + gain) / (measure == "dofs" ? -3 : 1);
    };
}

/// `measure` is what they are plotted against, if theory gives a slope for that.
std::vector<Quantity> error_quantities(const Study& study, const std::string& measure, bool in_one_panel) {
    std::vector<Quantity> quantities;
    for (const Norm& norm : study.norms()) {
        if (norm.key != "max" || (in_one_panel && !is_adaptive(study))) {
            const bool has_theory = norm.key == "l2" || (norm.key == "h1" && (!in_one_panel || measure != "time.step"));
            quantities.push_back({"errors." + norm.key, norm.typeset + " error",
                                  has_theory ? slope_of_theory(measure, norm.key == "l2" ? 1 : 0) : nullptr});
        }
    }
    if (std::ranges::any_of(study.runs(), [](const Run& run) { return run.figure("estimate").has_value(); })) {
        quantities.push_back({"estimate", "estimate", measure == "time.step" ? nullptr : slope_of_theory(measure, 0)});
    }
    return quantities;
}

/// Such errors would spoil the slopes. Returns whether there are any.
bool omit_rounding(const Study& study, std::vector<Quantity>& quantities) {
    bool has_any = false;
    for (Quantity& quantity : quantities) {
        const auto is_noise = [key = quantity.key](const Run& run) { return is_mere_rounding(run, key); };
        quantity.value = [is_noise, key = quantity.key](const Run& run) {
            return is_noise(run) ? std::nullopt : run.figure(key);
        };
        has_any = has_any || std::ranges::any_of(study.runs(), is_noise);
    }
    return has_any;
}

bool differs_between_runs(const Study& study, const std::string& figure) {
    return std::ranges::any_of(study.runs(), [&](const Run& run) {
        return run.ok() && run[figure].text() != study.runs().front()[figure].text();
    });
}

/// The last swept key whose values are all positive numbers, such as a stabilization's scale; empty if there is none.
std::string numeric_key(const Study& study) {
    std::string found;
    for (const std::string& key : study.keys()) {
        const auto is_positive = [&](const Run& run) { return number_in(member(run.settings, key)) > 0; };
        found = key != "order" && std::ranges::all_of(study.runs(), is_positive) ? key : found;
    }
    return found;
}

std::optional<double> seconds_when_run(const Node& stage) {
    return number_in(member(stage, member(stage, "reused").text() == "true" ? "seconds_when_run" : "seconds"));
}

/// Release 0.1 did not record what reused work took. The last run before on as many cells that did the stage stands in.
double seconds_in_earlier_run(const Study& study, const Run& run, const std::string& stage) {
    const auto own = std::ranges::find(study.runs().rbegin(), study.runs().rend(), run.record, &Run::record);
    for (auto other = own; other != study.runs().rend(); ++other) {
        const std::optional<double> seconds = seconds_when_run(member((*other)["stages"], stage));
        if (seconds && (*other)["mesh.cells"].text() == run["mesh.cells"].text()) {
            return *seconds;
        }
    }
    return 0;
}

} // namespace

double Study::cost(const Run& run) const {
    double sum = 0;
    for (const Node::Key& key : run["stages"].keys()) {
        const Node& stage = member(run["stages"], key.name);
        if (key.name != "mesh" &&
            std::ranges::count(member(stage, "reads").children(), "run_context", &Node::text) == 0) {
            const std::optional<double> seconds = seconds_when_run(stage);
            sum += seconds ? *seconds : seconds_in_earlier_run(*this, run, key.name);
        }
    }
    return sum;
}

std::vector<Norm> Study::norms() const {
    const Norm known[] = {{"l2", "L2", "L²", "$L^2$"}, {"h1", "H1", "H¹", "$H^1$"}};
    Node present = Node::map();
    for (const Run& run : runs_) {
        merge(present, run.ok() && run["errors"].is_map() ? run["errors"] : Node::map());
    }
    std::vector<Norm> norms;
    for (const Node::Key& key : present.keys()) {
        const Norm* found = std::ranges::find(known, key.name, &Norm::key);
        norms.push_back(found != std::end(known) ? *found : Norm{key.name, key.name, key.name});
    }
    return norms;
}

std::vector<Plot> error_plots(const Study& study) {
    std::vector<Plot> plots;
    const auto add = [&](const std::string& name, const Quantity& x, const std::vector<Curve>& curves,
                         const std::string& remark) {
        const bool fitted =
            study.has_refinement() && !x.key.empty() && !std::ranges::all_of(study.runs(), is_exact_but_for_rounding);
        const bool has_triangles = fitted && x.key == study.refinement().measure;
        std::vector<Quantity> y = error_quantities(study, has_triangles ? x.key : "", curves.size() == 1);
        const bool omits = fitted && omit_rounding(study, y);
        const bool has_estimate = !y.empty() && y.back().key == "estimate";
        const std::string subject = has_estimate ? (y.size() > 1 ? "Error and estimate" : "The estimate") : "Error";
        const std::string caption =
            subject + " against the " + x.label + '.' + remark +
            (omits ? " Errors as small as rounding are left out." : "") +
            (has_triangles ? " Triangles show the slopes that theory gives for smooth solutions." : "");
        const std::vector<Plot> drawn = CurvePlot{name, caption, y, x, "error", fitted, "order"}.draw(study, curves);
        plots.insert(plots.end(), drawn.begin(), drawn.end());
    };
    if (study.runs().size() < 2) {
        return {};
    }
    // On one mesh, it is the order that makes a curve.
    const std::vector<Curve> curves = study.has_refinement() ? study.curves() : study.curves_along({"order"});
    if (study.has_refinement()) {
        add("convergence", {study.refinement().measure, study.refinement().label}, curves, "");
    } else if (const std::string key = numeric_key(study); !key.empty()) {
        const Quantity x{.label = study.heading(key),
                         .value = [&](const Run& run) { return number_in(member(run.settings, key)); }};
        std::vector<Curve> along_key = study.curves_along({to_lower(key)});
        for (Curve& curve : along_key) {
            std::ranges::stable_sort(curve.runs, {}, [&](const Run* run) { return x.value(*run); });
        }
        add("error-parameter", x, along_key, "");
    }
    if (study.refinement().measure != "dofs" && differs_between_runs(study, "dofs")) {
        add("error-unknowns", {"dofs", "number of unknowns"}, curves, "");
    }
    add("error-time", {.label = "computing time in seconds", .value = [&](const Run& run) { return study.cost(run); }},
        curves, " That is the sum over the stages, reused ones too, without making the mesh and writing files.");
    return plots;
}

POLYVEM_REPORT_SECTION(
        .heading = "Results", .position = 120,
        .write = [](const Study& study, Section& section) { section.add(error_plots(study)); });

} // namespace polyvem::report
