#include "stages/report/parts.hpp"

#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace polyvem::report {
namespace {

constexpr std::size_t most_rows_in_view = 12;

/// An error in u that is no larger than this is rounding.
double rounding_of_solution(const Run& run) {
    const auto size_of = [&](const char* figure) { return std::abs(run.figure(figure).value_or(0)); };
    // Older results, and those of a plugin's error norms, have at most the range of a picture.
    const double pictured =
        run["picture.label"].text() == "u" ? std::max(size_of("picture.lowest"), size_of("picture.highest")) : 1;
    // A coarse mesh may have all its vertices where u is zero.
    const double missed = size_of("errors.l2") / std::sqrt(run.figure("mesh.volume").value_or(1));
    return 1e-13 * std::max(run.figure("solution_size").value_or(pictured), missed);
}

} // namespace

bool is_adaptive(const Study& study) {
    return study.refines("adapt.step");
}

bool is_exact_but_for_rounding(const Run& run) {
    const std::optional<double> error = run.figure("errors.l2");
    return error && *error <= rounding_of_solution(run) * std::sqrt(run.figure("mesh.volume").value_or(1));
}

bool is_mere_rounding(const Run& run, const std::string& key) {
    const std::optional<double> error = run.figure(key);
    return is_exact_but_for_rounding(run) || (key == "errors.max" && error && *error <= rounding_of_solution(run));
}

std::string describe_run(const Study& study, const Run& run) {
    std::vector<std::string> words;
    for (const Curve& curve : study.curves()) {
        if (!curve.label.empty() && std::find(curve.runs.begin(), curve.runs.end(), &run) != curve.runs.end()) {
            words.push_back(curve.label);
        }
    }
    for (const std::string& key : study.keys()) {
        if (study.refines(key) && !key.starts_with("mesh.") && !run.setting(key).empty()) {
            words.push_back(study.heading(key) + ' ' + run.label(key));
        }
    }
    if (const std::string& cells = run["mesh.cells"].text(); !cells.empty()) {
        words.push_back(cells + (cells == "1" ? " cell" : " cells"));
    }
    return fmt::format("run {}{}{}", run.number, words.empty() ? "" : ": ", join(words, ", "));
}

std::string component_name(std::size_t index, std::size_t count) {
    constexpr std::array of_vector{"x", "y", "z"};
    constexpr std::array of_tensor{"xx", "yy", "zz", "yz", "xz", "xy"};
    if (count == of_vector.size()) {
        return of_vector[index];
    }
    return count == of_tensor.size() ? of_tensor[index] : std::to_string(index + 1);
}

Node by_component(const Node& value) {
    if (!value.is_list()) {
        return value;
    }
    Node map = Node::map();
    for (std::size_t index = 0; index < value.children().size(); ++index) {
        map.at(component_name(index, value.children().size())) = value.children()[index];
    }
    return map;
}

Table table_of_components(const Study& study, std::string title, FunctionRef<Node(const Run&)> items_of,
                          const std::vector<std::string>& spread) {
    Table table = table_of_items(study, std::move(title), [&](const Run& run) {
        Node items = items_of(run);
        for (Node& item : items.children()) {
            for (const std::string& field : spread) {
                if (const Node* value = item.find(field)) {
                    item.at(field) = by_component(*value);
                }
            }
        }
        return items;
    });
    for (TableColumn& column : table.columns) {
        for (const std::string& field : spread) {
            if (column.name.starts_with(field + '.')) { // An unknown's name stays as the user spelled it.
                column.heading = field + ' ' + column.name.substr(field.size() + 1);
            }
        }
        column.heading = column.name == "von_mises" ? "von Mises" : column.heading;
        column.in_paper = column.in_paper && column.name != "cell" && column.name != "faces";
    }
    return table;
}

void print_components(const Study& study, Section& section, const std::string& title,
                      FunctionRef<Node(const Run&)> items_of, const std::vector<std::string>& spread) {
    const Table all = table_of_components(study, title, items_of, spread);
    if (section.verbose() || all.rows.size() <= most_rows_in_view || !study.has_refinement()) {
        section.print(all);
        return;
    }
    std::set<const Run*> finest;
    for (const Curve& curve : study.curves()) {
        finest.insert(curve.finest());
    }
    const auto items_of_finest = [&](const Run& run) { return finest.contains(&run) ? items_of(run) : Node(); };
    const char* which = study.curves().size() > 1 ? ", in the finest runs" : ", in the finest run";
    section.print(table_of_components(study, title + which, items_of_finest, spread));
}

void add_folded_if_long(Page& page, const Table& table) {
    if (table.rows.size() > most_rows_in_view) {
        page.add_folded(table);
    } else {
        page.add(table);
    }
}

void hide_column(Table& table, const std::string& name) {
    if (TableColumn* column = table.find_column(name)) {
        column->on_screen = false;
        column->in_paper = false;
    }
}

void hide_columns_of_zeros(Table& table) {
    for (std::size_t column = table.leading_columns; column < table.columns.size(); ++column) {
        const auto is_zero = [&](const TableRow& row) {
            return row.cells[column].text.empty() || row.cells[column].value == 0;
        };
        if (std::all_of(table.rows.begin(), table.rows.end(), is_zero)) {
            table.columns[column].on_screen = false;
            table.columns[column].in_paper = false;
        }
    }
}

void drop_from_headings(Table& table, const std::vector<std::string>& words) {
    for (TableColumn& column : table.columns) {
        for (const std::string& word : words) {
            column.heading.erase(0, column.heading.starts_with(word + ' ') ? word.size() + 1 : 0);
        }
    }
}

std::vector<const Run*> spread_over(const std::vector<const Run*>& runs, std::size_t most) {
    if (runs.size() <= most) {
        return runs;
    }
    std::vector<const Run*> chosen;
    for (std::size_t place = 0; place < most; ++place) {
        chosen.push_back(runs[(place * (runs.size() - 1) + (most - 1) / 2) / (most - 1)]);
    }
    return chosen;
}

std::vector<Curve> runs_to_draw(const Study& study, const std::string& key) {
    const auto having_it = [&](std::vector<Curve> curves) {
        for (Curve& curve : curves) {
            std::erase_if(curve.runs, [&](const Run* run) { return (*run)[key].children().size() < 2; });
        }
        std::erase_if(curves, [](const Curve& curve) { return curve.runs.empty(); });
        return curves;
    };
    std::vector<Curve> singles = having_it(study.curves_along({}));
    std::vector<Curve> curves = having_it(study.curves());
    if (curves.size() == 1) {
        const std::vector<const Run*> chosen = spread_over(curves.front().runs, Pen::colours);
        std::erase_if(singles, [&](const Curve& one) { return std::ranges::count(chosen, one.runs.back()) == 0; });
    }
    std::vector<Curve> drawn = singles.size() <= Pen::colours ? std::move(singles) : std::move(curves);
    for (Curve& curve : drawn) {
        curve.runs = {curve.runs.back()};
    }
    return drawn;
}

} // namespace polyvem::report
