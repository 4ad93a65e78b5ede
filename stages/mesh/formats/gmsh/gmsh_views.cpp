#include "stages/mesh/formats/gmsh/gmsh_views.hpp"

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::formats {

/// Texts, of which the first is the name; reals; and whole numbers. They are text in a binary file too.
GmshViews::Header GmshViews::read_header(GmshTokenizer& tokens, std::string& name) {
    for (std::size_t text = 0, count = tokens.count("names"); text < count; ++text) {
        if (const std::string_view word = tokens.quoted_word(); text == 0 && !word.empty()) {
            name = word;
        }
    }
    for (std::size_t left = tokens.count("times"); left > 0; --left) {
        tokens.real();
    }
    std::vector<std::int64_t> tags(tokens.count("tags"));
    std::generate(tags.begin(), tags.end(), [&] { return tokens.integer(); });
    if (tags.size() < 3 || tags[1] < 1) {
        tokens.fail("a view needs a step, a number of components and a number of values");
    }
    const std::size_t width = tokens.checked_count(tags[1], "components", 1);
    return {tags[0], width, tokens.checked_count(tags[2], "values", 2 * width), tags.size() > 3 ? tags[3] : 0};
}

bool GmshViews::replaces_earlier(const std::string& name, bool on_points, const Header& header) {
    auto& [step, partitions] = steps_[{name, on_points}];
    const bool replaces = !partitions.empty() && (step != header.step || partitions.contains(header.partition));
    if (replaces) {
        replaced_.insert(name);
        partitions.clear();
    }
    step = header.step;
    partitions.insert(header.partition);
    return replaces;
}

ElementId GmshViews::cell_numbered(std::int64_t number) {
    const auto number_of = &std::pair<std::int64_t, ElementId>::first;
    if (std::exchange(sorted_cells_, cells_.size()) != cells_.size()) {
        std::ranges::stable_sort(cells_, {}, number_of);
    }
    const auto found = std::ranges::lower_bound(cells_, number, {}, number_of);
    return found != cells_.end() && found->first == number ? found->second : ElementId::none();
}

void GmshViews::read_values(GmshTokenizer& tokens, const std::string& name, const Header& header,
                            const PointNumbers* points) {
    const bool on_points = points != nullptr;
    const std::size_t count = on_points ? builder_.point_count() : builder_.cell_count();
    const std::span<double> kept =
        (on_points ? builder_.point_data : builder_.cell_data).find(name, header.width, count);
    if (replaces_earlier(name, on_points, header)) {
        std::fill(kept.begin(), kept.end(), std::nan(""));
    }
    tokens.begin_data();
    bool has_values = kept.empty(); // Then it is reported already.
    bool has_others = false;
    for (std::size_t left = header.count; left > 0 && !kept.empty(); --left) {
        const std::int64_t number = tokens.int_value();
        const std::size_t index = on_points ? points->find(number).index() : cell_numbered(number).index();
        has_values = has_values || index < count;
        has_others = has_others || index >= count;
        for (std::size_t component = 0; component < header.width; ++component) {
            const double value = tokens.real_value();
            if (index < count) {
                kept[index * header.width + component] = value;
            }
        }
    }
    if (!kept.empty() && tokens.peek() != '$') {
        tokens.fail_expecting("the end of the view");
    }
    if (has_others && !on_points) {
        builder_.cell_data.pass_over_values(name);
    }
    if (has_values) {
        with_values_.emplace(name, on_points);
    }
}

void GmshViews::read(const std::string& section, GmshTokenizer tokens, const PointNumbers& points) {
    const bool on_points = section == "nodedata";
    DataCollector& data = on_points ? builder_.point_data : builder_.cell_data;
    std::string name = "view";
    try {
        const Header header = read_header(tokens, name);
        if (section == "elementnodedata") {
            data.leave_out(name, "values at each cell's own nodes are not read");
        } else {
            read_values(tokens, name, header, on_points ? &points : nullptr);
        }
    } catch (const InputError& error) {
        if (++broken_ > limits::broken_arrays) {
            throw;
        }
        data.leave_out(name, error.what());
    }
}

void GmshViews::report() const {
    for (const auto& [view, step] : steps_) {
        if (!with_values_.contains(view)) {
            (view.second ? builder_.point_data : builder_.cell_data)
                .leave_out(view.first, "no value is on the 3D mesh");
        }
    }
    if (!replaced_.empty()) {
        note(fmt::format("{}: took the last step of {}", builder_.source(),
                         some_names({replaced_.begin(), replaced_.end()})));
    }
}

} // namespace polyvem::formats
