#include "framework/report/tables.hpp"

#include "framework/config/json.hpp"
#include "framework/report/drawing/axis.hpp"
#include "framework/report/drawing/markup.hpp"
#include "framework/report/page.hpp"
#include "framework/report/presentation.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

namespace polyvem::report {
namespace {

/// A run on n^3 cells whose L2 error is h^rate.
Node run_with_rate(int n, double rate, const Node& more_parameters = Node::map()) {
    Node run = Node::map({{"status", "ok"}, {"parameters", more_parameters}, {"dofs", (n + 1) * (n + 1) * (n + 1)}});
    run.at("parameters").at("mesh.cells") = n * n * n;
    run.at_path("config.mesh.cells") = n * n * n;
    run.at_path("mesh.cells") = n * n * n;
    run.at_path("mesh.h") = 1.0 / n;
    run.at_path("errors.l2") = std::pow(n, -rate);
    return run;
}

Job job_of_runs(std::vector<Node> runs, std::string directory = "here") {
    return {Node::map({{"runs", Node::list(std::move(runs))}}), std::move(directory)};
}

std::vector<std::string> column_texts(const Table& table, const std::string& name) {
    std::vector<std::string> texts;
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
        if (table.columns[column].name == name || table.columns[column].heading == name) {
            for (const TableRow& row : table.rows) {
                texts.push_back(row.cells[column].text);
            }
        }
    }
    return texts;
}

using Texts = std::vector<std::string>;

TEST_CASE("each curve of a sweep has its own rates, whatever the order of the runs") {
    std::vector<Node> runs;
    for (const int n : {8, 2, 4}) {
        for (const int order : {1, 2}) {
            runs.push_back(run_with_rate(n, order + 1, Node::map({{"order", order}})));
        }
    }
    const Study study({job_of_runs(runs)});
    const Table table = summary_table(study);
    CHECK(column_texts(table, "run") == Texts{"3", "5", "1", "fit", "4", "6", "2", "fit"});
    CHECK(column_texts(table, "l2_rate") == Texts{"", "2.00", "2.00", "2.00", "", "3.00", "3.00", "3.00"});
    CHECK(error_plots(study).front().svg.find("order = 2, slope 3.00") != std::string::npos);
}

TEST_CASE("there is no rate where h does not change or the error is zero") {
    const Study solvers({job_of_runs({run_with_rate(4, 2, Node::map({{"pipeline.solve.use", "cg"}})),
                                      run_with_rate(4, 3, Node::map({{"pipeline.solve.use", "direct"}}))})});
    CHECK(column_texts(summary_table(solvers), "l2_rate").empty());

    Node rounded = run_with_rate(4, 3);
    rounded.at("parameters").at("mesh.cells") = 65;
    Node exact = run_with_rate(8, 2);
    exact.at_path("errors.l2") = 0.0;
    const Study meshes({job_of_runs({run_with_rate(4, 2), rounded, exact})});
    CHECK(column_texts(summary_table(meshes), "l2_rate").empty());
    CHECK(report_page(meshes).find("nan") == std::string::npos);
}

TEST_CASE("a failed run is shown as such, and the rate reaches over it") {
    Node failed = run_with_rate(4, 7);
    failed.at("status") = "failed";
    failed.at("message") = "no convergence";
    const Table table = summary_table(Study({job_of_runs({run_with_rate(2, 2), failed, run_with_rate(8, 2)})}));
    CHECK(column_texts(table, "l2") == Texts{"2.500e-01", "", "1.562e-02"});
    CHECK(column_texts(table, "l2_rate") == Texts{"", "", "2.00"});
    CHECK(column_texts(table, "status") == Texts{"ok", "failed", "ok"});
    CHECK(table.notes == Texts{"Run 2 failed: no convergence"});
}

TEST_CASE("a reused stage has no time of its own, but counts in the cost of its run") {
    Node first = run_with_rate(2, 2);
    first.at("stages") = parse_json(R"({"mesh": {"seconds": 64}, "kernels": {"seconds": 1}, "solve": {"seconds": 2},
                                        "output": {"seconds": 32, "reads": ["run_context"]}})",
                                    "");
    Node second = first;
    second.at_path("stages.kernels") = Node::map({{"seconds", 0}, {"reused", true}});
    second.at_path("stages.solve.seconds") = 4;
    const Study study({job_of_runs({first, second})});
    CHECK(column_texts(time_table(study), "run 2")[1] == "reused");
    CHECK(study.cost(study.runs()[0]) == 3);
    CHECK(study.cost(study.runs()[1]) == 5);
}

TEST_CASE("folders are curves of their own, unless they only refine one mesh") {
    const Study sweeps({job_of_runs({run_with_rate(2, 1), run_with_rate(4, 1)}, "a/old"),
                        job_of_runs({run_with_rate(2, 2), run_with_rate(4, 2)}, "a/new")});
    CHECK(column_texts(summary_table(sweeps), "folder") == Texts{"old", "old", "new", "new"});
    CHECK(column_texts(summary_table(sweeps), "l2_rate") == Texts{"", "1.00", "", "2.00"});

    Node fine = run_with_rate(4, 2);
    const Study refined({job_of_runs({run_with_rate(2, 2)}, "coarse"), job_of_runs({fine}, "fine")});
    CHECK(column_texts(summary_table(refined), "l2_rate") == Texts{"", "2.00"});
    fine.at_path("config.order") = 2;
    const Study changed({job_of_runs({run_with_rate(2, 2)}, "coarse"), job_of_runs({fine}, "fine")});
    CHECK(column_texts(summary_table(changed), "l2_rate").empty());
}

TEST_CASE("orders on one mesh make one curve against the unknowns") {
    Node quadratic = run_with_rate(4, 3, Node::map({{"order", 2}}));
    quadratic.at("dofs") = 9 * 9 * 9;
    const Study study({job_of_runs({run_with_rate(4, 2, Node::map({{"order", 1}})), quadratic})});
    CHECK(study.curves_along({"order"}).size() == 1);
    CHECK(error_plots(study).at(0).name == "error-unknowns");
}

TEST_CASE("figures of plugins and of ranks are shown") {
    std::vector runs{run_with_rate(2, 2), run_with_rate(4, 2)};
    for (Node& run : runs) {
        run.at_path("spectrum.condition") = std::pow(*number_in(member(run, "mesh.h")), -2);
        run.at("parallel") = Node::map({{"ranks", 3}, {"imbalance", 1.25}, {"communication_seconds", 0.5}});
    }
    const Study study({job_of_runs(runs)});
    CHECK(further_figures(study) == Texts{"spectrum.condition"});
    CHECK(column_texts(further_tables(study).at(0), "condition") == Texts{"4", "16"});
    CHECK(figure_plots(study).at(0).svg.find("slope −2.00") != std::string::npos);
    CHECK(column_texts(summary_table(study), "ranks") == Texts{"3", "3"});
    CHECK(column_texts(summary_table(study), "communication_seconds") == Texts{"0.500", "0.500"});
}

TEST_CASE("results of any shape give a page") {
    for (const char* run : {R"({"status": "failed"})", R"({"status": "ok", "mesh": 3, "errors": [1], "stages": [{}]})",
                            R"({"status": "ok", "errors": {"l2": 1e308}, "dofs": 1e-308, "fluxes": [1, {"a": []}],
                                "solve": {"history": [1e308, null, 0, 1e-320]}, "picture": {"file": "../x"},
                                "stages": {"a": {"reads": ["q", "p"], "writes": ["p"]},
                                           "b": {"reads": ["p"], "writes": ["q"], "reused": true}}})"}) {
        const Study study({job_of_runs({parse_json(run, ""), parse_json(run, "")})});
        CHECK(report_page(study).ends_with("</html>\n"));
        CHECK(summary_table(study).rows.size() == 2);
    }
    CHECK(summary_table(Study({job_of_runs({})})).rows.empty());
}

TEST_CASE("text stays text in every format") {
    const Table table{
        "T", {{.heading = "a_b", .is_text = true}, {"n"}}, {{{{"=<&\"x\",%\x1b"}, {"-1.5e-03", -0.00151}}}}};
    CHECK(table.csv() == "a_b,n\n\"'=<&\"\"x\"\",%\x1b\",-0.00151\n");
    CHECK(table.latex().find(R"(=\textless{}\&"x",\%  & $-1.5 \times 10^{-3}$ \\)") != std::string::npos);
    CHECK(table.latex().find(R"(a\_b & n)") != std::string::npos);
    CHECK(table.html().find("=&#60;&#38;&#34;x&#34;,% </td><td>−1.5×10<sup>−3</sup>") != std::string::npos);
    CHECK(table.text().find('\x1b') == std::string::npos);
    CHECK(shortened("αβγδεζη", 5) == "αβ…ζη");
}

TEST_CASE("a column that joins the previous one goes on below with it") {
    Table table{.title = "T", .columns = {{"run"}, {std::string(60, 'a')}, {std::string(45, 'b')}}, .may_wrap = true};
    table.columns.push_back({.heading = std::string(20, 'c'), .joins_previous = true});
    CHECK(table.text().find("run  " + std::string(45, 'b') + "  c") != std::string::npos);
    CHECK(table.html().find("run</th><th>" + std::string(45, 'b') + "</th><th>c") != std::string::npos);
}

TEST_CASE("results without a folder do not point to a report") {
    Node warned = run_with_rate(4, 2);
    warned.at("notes") = Node::list({Node("warning: in doubt")});
    const auto text_in = [&](const char* folder) {
        return present(Study({job_of_runs({run_with_rate(2, 2), warned}, folder)})).text;
    };
    CHECK(text_in("here").find("The report lists the warnings of run 2.") != std::string::npos);
    CHECK(text_in("").find("There are warnings in the notes of run 2.") != std::string::npos);
}

TEST_CASE("base64 gives the test vectors of RFC 4648") {
    CHECK(base64("f") == "Zg==");
    CHECK(base64("fo") == "Zm8=");
    CHECK(base64("foobar") == "Zm9vYmFy");
}

TEST_CASE("every logarithmic axis holds its data and has from two to eight labels") {
    for (int start = -20; start < 20; ++start) {
        for (int span = 0; span < 60; ++span) {
            const double lowest = std::pow(1.7, start);
            const double highest = lowest * std::pow(1.02, span * span);
            const Axis axis(Scale::logarithmic, lowest, highest);
            const std::vector<Tick> ticks = axis.ticks();
            const auto labels = std::count_if(ticks.begin(), ticks.end(), [](const Tick& t) { return t.is_major(); });
            INFO(lowest, " to ", highest);
            CHECK((axis.fraction(lowest) > 0 && axis.fraction(highest) < 1));
            CHECK((labels >= 2 && labels <= 8));
        }
    }
}

} // namespace
} // namespace polyvem::report
