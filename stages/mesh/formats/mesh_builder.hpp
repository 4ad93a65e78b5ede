#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/data_collector.hpp"
#include "stages/mesh/formats/limits.hpp"
#include "stages/mesh/formats/shapes.hpp"

#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace polyvem::formats {

/// Collects labels, whose members may come in any order and more than once.
template <class EntityId>
class LabelCollector {
public:
    explicit LabelCollector(std::string source) : source_(std::move(source)) {}

    /// The label is made when it is first asked for, and stays where it is.
    Label<EntityId>& find(std::optional<std::int64_t> number, const std::string& name);
    Label<EntityId>& numbered(std::int64_t number) { return find(number, {}); }
    Label<EntityId>& named(const std::string& name) { return find(std::nullopt, name); }
    /// Gives a name to what `numbered` has made, if it has.
    void rename(std::int64_t number, const std::string& name) {
        if (const auto entry = entries_.find({number, {}}); entry != entries_.end()) {
            entry->second.label.name = name;
        }
    }

    /// Those with only a name as they came, then the others by number.
    std::vector<Label<EntityId>> finish();

private:
    struct Entry {
        Label<EntityId> label;
        std::size_t arrival;
    };

    std::string source_;
    std::map<std::pair<std::optional<std::int64_t>, std::string>, Entry> entries_;
};

/// What every reader fills. Point ids must be in range; the builder checks coordinates, sizes and limits.
class MeshBuilder {
public:
    explicit MeshBuilder(const std::string& source)
        : boundaries(source),
          regions(source),
          cell_data(source, "cell"),
          point_data(source, "point"),
          source_(source) {}

    PointId add_point(const Vec3& position, std::int64_t number);
    std::size_t point_count() const { return points_.size(); }
    const Vec3& position(PointId point) const { return points_[point.index()]; }
    /// The coarsest relative rounding that is reported counts.
    void report_precision(double precision) { precision_ = std::max(precision_, precision); }

    /// Starts a cell, which gets the sides that are added next.
    ElementId begin_cell(std::int64_t number);
    void add_side(std::span<const PointId> points);
    /// Nodes beyond the shape's corners are dropped, with one note for the mesh.
    ElementId add_cell(const Shape& shape, std::span<const PointId> nodes, std::int64_t number);
    std::size_t cell_count() const { return cell_numbers_.size(); }

    FacetId add_facet(std::span<const PointId> points);
    FacetId add_facet(const Shape& shape, std::span<const PointId> nodes);
    std::size_t facet_count() const { return facet_offsets_.size() - 1; }

    /// Declares a facet boundary: see `Mesh::walls`.
    void add_wall(FacetId facet) { walls_.push_back(facet); }

    Mesh finish();

    const std::string& source() const { return source_; }
    [[noreturn]] void fail(const std::string& cause) const;

    LabelCollector<FacetId> boundaries;
    LabelCollector<ElementId> regions;
    DataCollector cell_data;
    DataCollector point_data;
    bool weld = true;

private:
    void check_last_cell() const;
    void check_limit(std::size_t count, std::size_t limit, std::string_view things) const;

    std::string source_;
    std::vector<Vec3> points_;
    std::vector<std::int64_t> point_numbers_;
    std::vector<std::int64_t> cell_numbers_;
    std::vector<Offset> cell_starts_;
    std::vector<Offset> side_offsets_{0};
    std::vector<PointId> side_points_;
    std::vector<Offset> facet_offsets_{0};
    std::vector<PointId> facet_points_;
    std::vector<FacetId> walls_;
    std::size_t curved_cells_ = 0;
    double precision_ = 0;
};

/// For formats that list each face once and let cells refer to it.
class FaceList {
public:
    /// `first_number` is what the file calls its first face.
    explicit FaceList(std::int64_t first_number = 0) : first_number_(first_number) {}

    void add_point(PointId point) { points_.push_back(point); }
    void end_face();
    std::size_t size() const { return uses_.size(); }
    std::span<const PointId> operator[](std::size_t face) const {
        return {points_.data() + offsets_[face], points_.data() + offsets_[face + 1]};
    }

    /// Makes a face a side of the builder's current cell. A third use of it is an error.
    void give_to(MeshBuilder& builder, std::size_t face, bool reversed = false);

private:
    std::int64_t first_number_;
    std::vector<Offset> offsets_{0};
    std::vector<PointId> points_;
    std::vector<std::uint8_t> uses_;
};

} // namespace polyvem::formats
