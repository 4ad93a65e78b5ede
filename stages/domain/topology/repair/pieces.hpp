#pragma once

#include "stages/domain/topology/sides.hpp"

// Every repair of faces replaces each side by any number of polygons, its pieces.

namespace polyvem::topology_stage {

/// `PolygonId` is SideId or FacetId.
template <class PolygonId>
struct Pieces {
    Rows<PolygonId> old_to_new;
    Ragged<PolygonId, PointId> points;
};

/// Polygons, one after another.
class LoopList {
public:
    void add(Loop loop) {
        points_.insert(points_.end(), loop.begin(), loop.end());
        offsets_.push_back(points_.size());
    }
    void add_reversed(Loop loop) {
        points_.insert(points_.end(), loop.rbegin(), loop.rend());
        offsets_.push_back(points_.size());
    }
    void clear() {
        points_.clear();
        offsets_.resize(1);
    }
    std::size_t size() const { return offsets_.size() - 1; }
    Loop operator[](std::size_t index) const {
        return points().subspan(offset(index), offset(index + 1) - offset(index));
    }
    Loop points() const { return points_; }
    Offset offset(std::size_t index) const { return offsets_[index]; }

private:
    std::vector<PointId> points_;
    std::vector<Offset> offsets_{0};
};

/// Calls `cut(polygon, pieces, scratch)` in parallel, which adds the polygon's pieces to the list.
template <class PolygonId>
Pieces<PolygonId> cut_polygons(IdRange<PolygonId> polygons,
                               FunctionRef<void(PolygonId, LoopList&, std::vector<PointId>&)> cut);

void replace_sides(Mesh& mesh, Pieces<SideId> sides);
void replace_facets(Mesh& mesh, Pieces<FacetId> facets);

/// Also cuts each facet as its side is cut, so that labels follow. Facets that are on no side are dropped.
void replace_sides_and_facets(Mesh& mesh, const Twins& twins, Pieces<SideId> sides);

Mesh copy_of(const Mesh& mesh);

} // namespace polyvem::topology_stage
