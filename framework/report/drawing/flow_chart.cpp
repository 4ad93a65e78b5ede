#include "framework/report/drawing/flow_chart.hpp"

#include "framework/report/drawing/markup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace polyvem::report {
namespace {

constexpr Position box_size{138, 34};
constexpr double layer_pitch = 60;

/// A box, or the place where an arrow passes through a layer.
struct Station {
    std::size_t layer = 0;
    bool is_box = true;
    std::vector<std::size_t> above;
    std::vector<std::size_t> below;
    double x = 0;

    double room() const { return is_box ? box_size.x + 14 : 18; }
    double top() const { return 4 + layer * layer_pitch; }
};

/// Everything that each box depends on. Its size is less than that of any later box, which gives an order.
std::vector<std::set<std::size_t>> ancestors_of(const std::vector<FlowBox>& boxes) {
    std::vector<std::set<std::size_t>> ancestors(boxes.size());
    for (std::size_t box = 0; box < boxes.size(); ++box) {
        for (std::vector<std::size_t> open = boxes[box].after; !open.empty();) {
            const std::size_t next = open.back();
            open.pop_back();
            if (ancestors[box].insert(next).second) {
                open.insert(open.end(), boxes[next].after.begin(), boxes[next].after.end());
            }
        }
    }
    return ancestors;
}

/// The boxes come first. Every link joins two neighbouring layers.
std::vector<Station> stations_of(const std::vector<FlowBox>& boxes) {
    const std::vector<std::set<std::size_t>> ancestors = ancestors_of(boxes);
    std::set<std::pair<std::size_t, std::size_t>> order;
    for (std::size_t box = 0; box < boxes.size(); ++box) {
        order.emplace(ancestors[box].size(), box);
    }
    std::vector<Station> stations(boxes.size());
    const auto link = [&](std::size_t from, std::size_t to) {
        stations[from].below.push_back(to);
        stations[to].above.push_back(from);
    };
    for (const auto& entry : order) {
        const std::size_t box = entry.second;
        std::set<std::size_t> direct = ancestors[box];
        for (const std::size_t earlier : ancestors[box]) {
            std::erase_if(direct, [&](std::size_t other) { return ancestors[earlier].contains(other); });
            stations[box].layer = std::max(stations[box].layer, stations[earlier].layer + 1);
        }
        for (std::size_t from : direct) {
            while (stations[from].layer + 1 < stations[box].layer) {
                stations.push_back({.layer = stations[from].layer + 1, .is_box = false});
                link(from, stations.size() - 1);
                from = stations.size() - 1;
            }
            link(from, box);
        }
    }
    return stations;
}

/// Moves each station of a layer to the mean of its neighbours, then apart until none overlap.
void relax_layer(std::vector<Station>& stations, std::vector<std::size_t>& layer, bool only_from_above) {
    double wanted_sum = 0;
    for (const std::size_t index : layer) {
        Station& station = stations[index];
        std::vector<std::size_t> neighbours = station.above;
        neighbours.insert(neighbours.end(), station.below.begin(),
                          only_from_above ? station.below.begin() : station.below.end());
        double sum = 0;
        for (const std::size_t neighbour : neighbours) {
            sum += stations[neighbour].x;
        }
        station.x = neighbours.empty() ? station.x : sum / neighbours.size();
        wanted_sum += station.x;
    }
    std::stable_sort(layer.begin(), layer.end(), [&](auto a, auto b) { return stations[a].x < stations[b].x; });
    double sum = 0;
    const Station* before = nullptr;
    for (const std::size_t index : layer) {
        Station& station = stations[index];
        if (before != nullptr) {
            station.x = std::max(station.x, before->x + (before->room() + station.room()) / 2);
        }
        sum += station.x;
        before = &station;
    }
    for (const std::size_t index : layer) {
        stations[index].x += (wanted_sum - sum) / layer.size();
    }
}

/// Returns the size of the whole.
Position arrange(std::vector<Station>& stations) {
    std::vector<std::vector<std::size_t>> layers;
    for (std::size_t index = 0; index < stations.size(); ++index) {
        layers.resize(std::max(layers.size(), stations[index].layer + 1));
        layers[stations[index].layer].push_back(index);
    }
    for (int pass = 0; pass < 12; ++pass) {
        for (std::vector<std::size_t>& layer : layers) {
            relax_layer(stations, layer, pass == 0);
        }
    }
    double left = HUGE_VAL;
    for (const Station& station : stations) {
        left = std::min(left, station.x - station.room() / 2);
    }
    Position size{0, 0};
    for (Station& station : stations) {
        station.x -= left;
        size = {std::max(size.x, station.x + station.room() / 2), std::max(size.y, station.top() + box_size.y + 4)};
    }
    return size;
}

void draw_link(Drawing& drawing, const Station& from, const Station& to) {
    const Stroke stroke{.colour = "#777"};
    const double start = from.top() + box_size.y;
    const double end = to.top() - (to.is_box ? 5 : 0);
    // Arrows leave and reach a box on the side towards their other end.
    const double lean = std::clamp((to.x - from.x) / 5, -0.4 * box_size.x, 0.4 * box_size.x);
    const double from_x = from.x + (from.is_box ? lean : 0);
    const double to_x = to.x - (to.is_box ? lean : 0);
    drawing.path(fmt::format("M{0:.1f} {1}C{0:.1f} {2} {3:.1f} {2} {3:.1f} {4}v{5}", from_x, start, (start + end) / 2,
                             to_x, end, to.is_box ? 0 : box_size.y),
                 stroke);
    if (to.is_box) {
        drawing.path(fmt::format("M{:.1f} {}l-2.5-5h5z", to_x, to.top() - 1), stroke, stroke.colour);
    }
}

} // namespace

Drawing draw_flow_chart(const std::vector<FlowBox>& boxes) {
    std::vector<Station> stations = stations_of(boxes);
    const Position size = arrange(stations);
    Drawing drawing(size.x, size.y);
    for (const Station& station : stations) {
        for (const std::size_t next : station.below) {
            draw_link(drawing, station, stations[next]);
        }
    }
    for (std::size_t index = 0; index < boxes.size(); ++index) {
        const FlowBox& box = boxes[index];
        const Station& station = stations[index];
        const auto channel = [&](double light, double dark) { return std::lround(std::lerp(light, dark, box.weight)); };
        const std::string fill = fmt::format("rgb({},{},{})", channel(248, 134), channel(250, 190), channel(252, 230));
        drawing.box({station.x - box_size.x / 2, station.top()}, box_size, fill, "#567", 3);
        drawing.text({station.x, station.top() + 11}, shortened(box.title, 20), {.anchor = "middle"});
        drawing.text({station.x, station.top() + 25}, shortened(box.detail, 26),
                     {.anchor = "middle", .size = 10, .colour = "#444"});
    }
    return drawing;
}

} // namespace polyvem::report
