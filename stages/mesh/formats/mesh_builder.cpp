#include "stages/mesh/formats/mesh_builder.hpp"

#include "framework/config/encoding.hpp"
#include "framework/support/error.hpp"
#include "framework/support/log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::formats {
namespace {

/// Frees the vector, so that the mesh is never held twice.
template <class T>
Array<T> take_array(std::vector<T>& values) {
    return Array<T>::copy_of(std::exchange(values, {}));
}

/// Programs on Windows write names in its code page, and configs are compared as UTF-8.
std::string as_utf8(const std::string& name, const std::string& source) {
    std::string_view rest = name;
    while (const std::size_t size = utf8_character_size(rest)) {
        rest.remove_prefix(size);
    }
    return rest.empty() ? name : decode_text(name, source);
}

} // namespace

template <class EntityId>
Label<EntityId>& LabelCollector<EntityId>::find(std::optional<std::int64_t> number, const std::string& name) {
    const auto [position, is_new] = entries_.try_emplace({number, name});
    if (is_new) {
        if (entries_.size() > limits::labels) {
            throw InputError({source_}, fmt::format("more than {} labels, which is the limit", limits::labels));
        }
        position->second = {{name, number, {}}, entries_.size()};
    }
    return position->second.label;
}

template <class EntityId>
std::vector<Label<EntityId>> LabelCollector<EntityId>::finish() {
    std::map<std::pair<std::optional<std::int64_t>, std::size_t>, Label<EntityId>*> ordered;
    for (auto& [key, entry] : entries_) {
        ordered[{entry.label.number, entry.arrival}] = &entry.label;
    }
    std::vector<Label<EntityId>> labels;
    for (const auto& [key, label] : ordered) {
        label->name = as_utf8(label->name, source_);
        std::vector<EntityId>& members = labels.emplace_back(std::move(*label)).members;
        if (!std::is_sorted(members.begin(), members.end())) {
            std::sort(members.begin(), members.end());
        }
        members.erase(std::unique(members.begin(), members.end()), members.end());
    }
    return labels;
}

template class LabelCollector<FacetId>;
template class LabelCollector<ElementId>;

PointId MeshBuilder::add_point(const Vec3& position, std::int64_t number) {
    if (!std::isfinite(position.x) || !std::isfinite(position.y) || !std::isfinite(position.z)) {
        fail(fmt::format("point {} has a coordinate that is not a finite number: {}", number, to_string(position)));
    }
    points_.push_back(position);
    point_numbers_.push_back(number);
    check_limit(points_.size(), limits::points, "points");
    return PointId(points_.size() - 1);
}

ElementId MeshBuilder::begin_cell(std::int64_t number) {
    check_last_cell();
    cell_numbers_.push_back(number);
    cell_starts_.push_back(side_offsets_.size() - 1);
    check_limit(cell_count(), limits::cells, "cells");
    return ElementId(cell_count() - 1);
}

void MeshBuilder::add_side(std::span<const PointId> points) {
    if (points.empty() || points.size() > limits::points_of_face) {
        fail(fmt::format("cell {} has a face with {} points; a face has from 3 to {}", cell_numbers_.back(),
                         points.size(), limits::points_of_face));
    }
    side_points_.insert(side_points_.end(), points.begin(), points.end());
    side_offsets_.push_back(side_points_.size());
}

ElementId MeshBuilder::add_cell(const Shape& shape, std::span<const PointId> nodes, std::int64_t number) {
    assert(shape.dimension == 3 && nodes.size() >= shape.corners);
    const ElementId cell = begin_cell(number);
    for (const std::vector<std::uint8_t>& face : shape.faces) {
        for (const std::uint8_t corner : face) {
            side_points_.push_back(nodes[corner]);
        }
        side_offsets_.push_back(side_points_.size());
    }
    curved_cells_ += nodes.size() > shape.corners ? 1 : 0;
    return cell;
}

FacetId MeshBuilder::add_facet(std::span<const PointId> points) {
    facet_points_.insert(facet_points_.end(), points.begin(), points.end());
    facet_offsets_.push_back(facet_points_.size());
    check_limit(facet_offsets_.size(), limits::sides, "labelled faces");
    return FacetId(facet_offsets_.size() - 2);
}

FacetId MeshBuilder::add_facet(const Shape& shape, std::span<const PointId> nodes) {
    assert(shape.dimension == 2 && nodes.size() >= shape.corners);
    std::array<PointId, 4> corners{};
    for (std::size_t i = 0; i < shape.corners; ++i) {
        corners[i] = nodes[shape.faces.front()[i]];
    }
    return add_facet(std::span(corners).first(shape.corners));
}

Mesh MeshBuilder::finish() {
    if (cell_count() == 0) {
        fail("the file has no 3D cells; polyvem needs a mesh of the volume, not only of its surface");
    }
    check_last_cell();
    if (curved_cells_ > 0) {
        note(fmt::format("{}: took {} of second or higher order by the corners", source_,
                         counted(static_cast<std::int64_t>(curved_cells_), "cell")));
    }
    cell_starts_.push_back(side_offsets_.size() - 1);

    Mesh mesh;
    mesh.source = source_;
    mesh.points = VectorColumn<PointId>(points_.size());
    for_each(mesh.points.ids(), [&](PointId point) { mesh.points.set(point, points_[point.index()]); });
    mesh.element_to_sides = Rows<ElementId>(take_array(cell_starts_));
    mesh.side_to_points = {Rows<SideId>(take_array(side_offsets_)), take_array(side_points_)};
    mesh.point_number = Column<PointId, std::int64_t>(take_array(point_numbers_));
    mesh.element_number = Column<ElementId, std::int64_t>(take_array(cell_numbers_));
    mesh.facet_to_points = {Rows<FacetId>(take_array(facet_offsets_)), take_array(facet_points_)};
    mesh.boundary_labels = boundaries.finish();
    mesh.region_labels = regions.finish();
    mesh.coordinate_precision = precision_;
    mesh.weld = weld;
    mesh.element_data = cell_data.finish(mesh.element_to_sides.size());
    mesh.point_data = point_data.finish(mesh.points.size());
    for (std::vector<Mesh::Data>* arrays : {&mesh.element_data, &mesh.point_data}) {
        for (Mesh::Data& array : *arrays) {
            array.name = as_utf8(array.name, source_);
        }
    }
    std::sort(walls_.begin(), walls_.end());
    walls_.erase(std::unique(walls_.begin(), walls_.end()), walls_.end());
    mesh.walls = take_array(walls_);
    return mesh;
}

void MeshBuilder::fail(const std::string& cause) const {
    throw InputError({source_}, cause);
}

void MeshBuilder::check_last_cell() const {
    if (cell_starts_.empty()) {
        return;
    }
    const std::size_t sides = side_offsets_.size() - 1 - cell_starts_.back();
    if (sides == 0 || sides > limits::faces_of_cell) {
        fail(fmt::format("cell {} has {} faces; a cell has from 4 to {}", cell_numbers_.back(), sides,
                         limits::faces_of_cell));
    }
    check_limit(side_offsets_.size(), limits::sides, "faces of cells");
}

void MeshBuilder::check_limit(std::size_t count, std::size_t limit, std::string_view things) const {
    if (count > limit) {
        fail(fmt::format("more than {} {}, which is the limit", limit, things));
    }
}

void FaceList::end_face() {
    offsets_.push_back(points_.size());
    uses_.push_back(0);
}

void FaceList::give_to(MeshBuilder& builder, std::size_t face, bool reversed) {
    if (++uses_[face] > 2) {
        builder.fail(fmt::format("face {} belongs to more than two cells", first_number_ + std::int64_t(face)));
    }
    const std::span<const PointId> points = (*this)[face];
    if (reversed) {
        builder.add_side(std::vector(points.rbegin(), points.rend()));
    } else {
        builder.add_side(points);
    }
}

} // namespace polyvem::formats
