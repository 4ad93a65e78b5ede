#include "stages/domain/topology/repair/repair.hpp"

#include "framework/support/log.hpp"
#include "stages/domain/topology/connect/facets.hpp"
#include "stages/domain/topology/connect/renumber.hpp"
#include "stages/domain/topology/matching.hpp"
#include "stages/domain/topology/repair/collapse.hpp"
#include "stages/domain/topology/repair/hanging_edges.hpp"
#include "stages/domain/topology/repair/hanging_faces.hpp"
#include "stages/domain/topology/repair/orientation.hpp"
#include "stages/domain/topology/repair/overlaps.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/domain/topology/repair/weld.hpp"

#include <fmt/core.h>

#include <optional>

namespace polyvem::topology_stage {
namespace {

/// The steps of the repair, in the order in which they have to come.
class Repairer {
public:
    Repairer(const Mesh& given, Repairs& repairs) : mesh_(copy_of(given)), repairs_(repairs) {}

    MatchedMesh run() {
        tidy();
        const std::size_t used = count_used_points();
        repairs_.unused_vertices = mesh_.points.size() - used;
        if (mesh_.weld && weld_points(mesh_, twins_, sizes())) {
            repairs_.welded_vertices = used - count_used_points();
            tidy();
        }
        warn_of_stray_facets(mesh_, twins_);
        close_edges();
        check_twins_are_opposite(mesh_, twins_);
        close_faces();
        drop_unused_points(mesh_);
        mesh_.conforming = true;
        return {std::move(mesh_), std::move(twins_)};
    }

private:
    std::size_t count_used_points() const { return count_flags(points_among(mesh_, mesh_.side_to_points.values)); }

    const PointSizes& sizes() { return sizes_ ? *sizes_ : sizes_.emplace(mesh_, twins_); }

    /// What has to be done whenever the points of the sides have changed. Renumbering comes early, since all that
    /// follows is slow in a poor order.
    void tidy() {
        sizes_.reset();
        count_collapsed(drop_repeated_points(mesh_));
        if (is_poorly_ordered(mesh_)) {
            renumber_along_curve(mesh_);
            repairs_.renumbered = true;
        }
        orient_and_match();
    }

    /// An element may collapse both before welding and after it.
    void count_collapsed(const Array<ElementId>& elements) {
        const auto known = [&](ElementId element) {
            return std::binary_search(collapsed_.begin(), collapsed_.end(), user_number(mesh_, element));
        };
        repairs_.collapsed_cells += elements.size() - std::count_if(elements.begin(), elements.end(), known);
        collapsed_.clear();
        for (const ElementId element : elements) {
            collapsed_.push_back(user_number(mesh_, element));
        }
        std::sort(collapsed_.begin(), collapsed_.end());
    }

    void orient_and_match() {
        Orientation orientation = orient_sides(mesh_);
        repairs_.turned_faces += orientation.turned_sides;
        open_ = std::move(orientation.open);
        twins_ = match_sides(mesh_);
    }

    void close_edges() {
        repairs_.hanging_vertices = insert_hanging_points(mesh_, twins_, sizes(), open_);
        if (repairs_.hanging_vertices > 0) {
            orient_and_match();
        }
        refuse_if_open();
    }

    void close_faces() {
        Array<Patch> patches = measure_unmatched_sides(mesh_, twins_);
        repairs_.subdivided_faces = subdivide_covered_sides(mesh_, twins_, sizes(), patches);
        if (repairs_.subdivided_faces > 0) {
            orient_and_match();
            refuse_if_open();
            check_twins_are_opposite(mesh_, twins_);
            patches = measure_unmatched_sides(mesh_, twins_);
        }
        if (mesh_.weld) {
            repairs_.overlapping_faces = warn_of_overlaps(mesh_, patches);
        }
    }

    void refuse_if_open() const {
        if (!open_.empty()) {
            const auto comes_first = [&](ElementId a, ElementId b) {
                return user_number(mesh_, a) < user_number(mesh_, b);
            };
            refuse_open(mesh_, *std::min_element(open_.begin(), open_.end(), comes_first));
        }
    }

    Mesh mesh_;
    Twins twins_;
    Array<ElementId> open_;
    std::vector<std::int64_t> collapsed_; ///< The user's numbers, sorted.
    std::optional<PointSizes> sizes_;
    Repairs& repairs_;
};

} // namespace

MatchedMesh repair(const Mesh& given, Repairs& repairs) {
    return Repairer(given, repairs).run();
}

void report_repairs(const std::string& source, const Repairs& repairs) {
    const auto tell = [&](std::size_t count, std::string_view verb, std::string_view one, std::string_view many,
                          std::string_view rest) {
        if (count > 0) {
            note(fmt::format("{}: {} {}{}", source, verb, counted(static_cast<std::int64_t>(count), one, many), rest));
        }
    };
    tell(repairs.turned_faces, "turned", "face", "faces", " to point out of the cell");
    tell(repairs.unused_vertices, "dropped", "vertex", "vertices", " that no cell uses");
    tell(repairs.collapsed_cells, "removed repeated vertices from", "cell", "cells", "");
    tell(repairs.welded_vertices, "welded", "coincident copy of a vertex", "coincident copies of vertices",
         "; to keep a crack, set mesh.weld to false");
    tell(repairs.hanging_vertices, "put", "hanging node", "hanging nodes", " into the edges of larger faces");
    tell(repairs.subdivided_faces, "divided", "face", "faces", " to match the smaller faces on the other side");
    tell(repairs.warped_faces, "split", "warped face", "warped faces", " into triangles");
    if (repairs.renumbered) {
        note(source + ": renumbered cells and vertices for speed; messages and output keep the file's numbers");
    }
}

} // namespace polyvem::topology_stage
