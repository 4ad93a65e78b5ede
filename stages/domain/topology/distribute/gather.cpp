#include "framework/parallel/parcel.hpp"
#include "stages/domain/topology/distribute/distribute.hpp"
#include "stages/numerics/reshaping/connection.hpp"
#include "stages/numerics/stacked_meshes.hpp"

#include <algorithm>

namespace polyvem::reshaping {
namespace {

/// With a Packer or an Unpacker.
template <class Carrier, class Part, class Numbers>
void carry_generated_part(Carrier carry, Part& part, Numbers& point_numbers) {
    carry(point_numbers, part.points.x, part.points.y, part.points.z, part.element_to_sides, part.side_to_points,
          part.facet_to_points);
    for (auto& label : part.boundary_labels) {
        carry(label.members);
    }
    for (auto& label : part.region_labels) {
        carry(label.members);
    }
}

template <class EntityId>
void append_members(std::vector<Label<EntityId>>& labels, const std::vector<Label<EntityId>>& of_part,
                    std::size_t first) {
    labels.resize(of_part.size());
    for (std::size_t i = 0; i < labels.size(); ++i) {
        labels[i].name = of_part[i].name;
        labels[i].number = of_part[i].number;
        for (const EntityId member : of_part[i].members) {
            labels[i].members.emplace_back(first + member.index());
        }
    }
}

Mesh join_generated_parts(const std::vector<Mesh>& parts, const std::vector<Array<std::int64_t>>& point_numbers) {
    std::vector<std::int64_t> numbers;
    for (const Array<std::int64_t>& of_part : point_numbers) {
        numbers.insert(numbers.end(), of_part.begin(), of_part.end());
    }
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());

    Mesh whole = stacking::stacked(parts, numbers.size(), [&](std::size_t rank, PointId point) {
        return PointId(std::ranges::lower_bound(numbers, point_numbers[rank][point.index()]) - numbers.begin());
    });
    whole.conforming = true;
    std::size_t elements = 0;
    std::size_t facets = 0;
    for (const Mesh& part : parts) {
        append_members(whole.boundary_labels, part.boundary_labels, facets);
        append_members(whole.region_labels, part.region_labels, elements);
        elements += part.element_to_sides.size();
        facets += part.facet_to_points.size();
    }
    return whole;
}

} // namespace

Mesh gather_parts(const Mesh& part) {
    const Array<std::int64_t> own_numbers = topology_stage::number_points(part);
    std::vector<Parcel> parcels(rank_count());
    carry_generated_part(Packer(parcels.front()), part, own_numbers);
    parcels = all_to_all(parcels);
    if (!is_first_rank()) {
        return {};
    }
    std::vector<Mesh> parts(parcels.size());
    std::vector<Array<std::int64_t>> point_numbers(parcels.size());
    for (std::size_t rank = 0; rank < parts.size(); ++rank) {
        parts[rank].boundary_labels = part.boundary_labels;
        parts[rank].region_labels = part.region_labels;
        carry_generated_part(Unpacker(parcels[rank]), parts[rank], point_numbers[rank]);
        parcels[rank] = Parcel();
    }
    Mesh whole = join_generated_parts(parts, point_numbers);
    whole.source = part.source;
    return whole;
}

} // namespace polyvem::reshaping
