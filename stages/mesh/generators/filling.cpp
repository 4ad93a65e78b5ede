#include "stages/mesh/generators/filling.hpp"

#include "framework/support/log.hpp"
#include "stages/mesh/generators/boxes.hpp"
#include "stages/numerics/stacked_meshes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem {
namespace {

Mesh stack_apart(const std::vector<Mesh>& meshes) {
    std::vector<std::size_t> first_point{0};
    for (const Mesh& mesh : meshes) {
        first_point.push_back(first_point.back() + mesh.points.size());
    }
    return stacking::stacked(meshes, first_point.back(), [&](std::size_t index, PointId point) {
        return PointId(first_point[index] + point.index());
    });
}

bool is_wall_covered(const Box& box, std::uint32_t wall, std::span<const Box> boxes) {
    double covered = 0;
    for (const Box& other : boxes) {
        covered += area_of_contact(box, wall, other);
    }
    return covered >= (1 - 1e-14) * box.volume() / box.extent()[axis_of_wall(wall)];
}

/// A wall that another box covers in part gets its label too, which `topology` keeps only on what stays bare.
std::vector<Label<FacetId>> labels_of_walls(const std::vector<Mesh>& meshes, const GeneratorOptions& options) {
    std::vector<Label<FacetId>> labels;
    for (const Label<FacetId>& wall : meshes.front().boundary_labels) {
        labels.push_back({wall.name, wall.number, {}});
    }
    labels.push_back({"reentrant", wall_count + 1, {}});
    std::size_t first_facet = 0;
    for (std::size_t index = 0; index < meshes.size(); ++index) {
        const Box& box = options.boxes[index];
        for (std::uint32_t number = 0; number < wall_count; ++number) {
            const std::uint32_t wall = first_wall + number;
            if (options.weld && is_wall_covered(box, wall, options.boxes)) {
                continue;
            }
            const bool is_outermost = box.position_of(wall) == options.box.position_of(wall);
            for (const FacetId facet : meshes[index].boundary_labels[number].members) {
                labels[is_outermost ? number : wall_count].members.emplace_back(first_facet + facet.index());
            }
        }
        first_facet += meshes[index].facet_to_points.size();
    }
    std::ranges::sort(labels.back().members);
    if (labels.back().members.empty()) {
        labels.pop_back();
    }
    return labels;
}

std::vector<Label<ElementId>> labels_of_boxes(const std::vector<Mesh>& meshes) {
    std::vector<Label<ElementId>> labels;
    for (std::size_t first = 0; const Mesh& mesh : meshes) {
        const auto number = static_cast<std::int64_t>(labels.size() + 1);
        labels.push_back({fmt::format("box{}", number), number, {}});
        for (const ElementId element : mesh.element_to_sides.ids()) {
            labels.back().members.emplace_back(first + element.index());
        }
        first += mesh.element_to_sides.size();
    }
    return labels;
}

void tell_of_loose_boxes(std::span<const Box> boxes) {
    std::vector<bool> is_reached(boxes.size());
    is_reached[0] = true;
    for (std::vector<std::size_t> waiting{0}; !waiting.empty();) {
        const Box& box = boxes[waiting.back()];
        waiting.pop_back();
        for (std::size_t other = 0; other < boxes.size(); ++other) {
            for (std::uint32_t wall = first_wall; wall < first_wall + wall_count && !is_reached[other]; ++wall) {
                if (area_of_contact(box, wall, boxes[other]) > 0) {
                    is_reached[other] = true;
                    waiting.push_back(other);
                }
            }
        }
    }
    if (const auto loose = std::find(is_reached.begin(), is_reached.end(), false); loose != is_reached.end()) {
        note(fmt::format("mesh.box: boxes 1 and {} are separate bodies, since no walls that touch lead from one to "
                         "the other; an edge or a corner does not join boxes",
                         loose - is_reached.begin() + 1));
    }
}

} // namespace

Mesh fill_boxes(const GeneratorOptions& options, const Part& part, FunctionRef<Mesh(std::size_t)> fill) {
    if (part.index > 0) {
        return {};
    }
    if (options.weld) {
        tell_of_loose_boxes(options.boxes);
    }
    std::vector<Mesh> meshes;
    for (std::size_t index = 0; index < options.boxes.size(); ++index) {
        meshes.push_back(fill(index));
    }
    Mesh all = stack_apart(meshes);
    all.boundary_labels = labels_of_walls(meshes, options);
    all.region_labels = labels_of_boxes(meshes);
    all.weld = options.weld;
    return all;
}

VoronoiOptions options_for_box(const VoronoiOptions& options, std::size_t index) {
    // Each box has one cell for certain. The others are dealt out by running totals, so that none is lost to rounding.
    const std::span<const Box> boxes = options.boxes;
    const auto dealt_before = [&](std::size_t box) {
        const auto spare = static_cast<double>(options.cells - std::ssize(boxes));
        return std::llround(spare * (volume_of(boxes.first(box)) / volume_of(boxes)));
    };
    VoronoiOptions own = options;
    own.boxes.clear();
    own.box = boxes[index];
    own.cells = 1 + dealt_before(index + 1) - dealt_before(index);
    own.seed = static_cast<std::int64_t>(static_cast<std::uint64_t>(options.seed) + (std::uint64_t{index} << 32));
    return own;
}

} // namespace polyvem
