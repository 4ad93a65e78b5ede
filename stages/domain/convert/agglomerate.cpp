#include "framework/parallel/per_thread.hpp"
#include "framework/pipeline/stage.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/convert/coplanar.hpp"
#include "stages/domain/convert/partition.hpp"
#include "stages/domain/convert/polyhedra.hpp"
#include "stages/domain/convert/solids.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

namespace polyvem::conversion {
namespace {

/// The faces on the surface of a solid, but for those that it shares with an earlier solid. Those at a vertex with a
/// copy go to `fixed`: merged, the two sides of a wall could become one face.
void list_faces(const Source& source, std::span<const CellId> solid, const Column<CellId, ElementId>& solid_of,
                FaceList& mergeable, FaceList& fixed) {
    const Topology& topology = source.topology;
    for (const CellId cell : solid) {
        for (const FaceId face : topology.cell_to_faces[cell]) {
            const CellId other = source.across(cell, face);
            const FaceRole role{solid_of[cell], other == CellId::none() ? ElementId::none() : solid_of[other],
                                source.face_labels.set_of[face.index()]};
            if (role.neighbour <= role.owner) {
                continue;
            }
            const std::span<const VertexId> loop = topology.face_to_vertices[face];
            const auto has_copy = [&](VertexId vertex) { return source.has_copy[vertex]; };
            FaceList& faces = std::ranges::any_of(loop, has_copy) ? fixed : mergeable;
            for (std::size_t corner = 0; corner < loop.size(); ++corner) {
                faces.corners.emplace_back(
                    loop[topology.owner[face] == cell ? corner : loop.size() - 1 - corner].value);
            }
            faces.end_face(role);
        }
    }
}

Polyhedra polyhedra_of(const Source& source, const std::vector<CellList>& solids) {
    constexpr std::size_t block = 64;
    const Topology& topology = source.topology;
    const IdRange<ElementId> elements(solids.size());
    const Rows<ElementId> rows(elements, [&](ElementId element) { return solids[element.index()].size(); });
    Polyhedra polyhedra{std::vector<FaceList>(block_count(solids.size(), block)), Ragged<ElementId, CellId>(rows)};
    Column<CellId, ElementId> solid_of(topology.cells().size());
    for_each(elements, [&](ElementId element) {
        std::ranges::copy(solids[element.index()], polyhedra.old_cells[element].begin());
        for (const CellId cell : solids[element.index()]) {
            solid_of[cell] = element;
        }
    });
    PerThread<std::tuple<FaceList, FaceList, CoplanarMerger>> scratch;
    const auto add_faces = [&](IdRange<ElementId> range) {
        auto& [faces, mergeable, merger] = scratch.local();
        faces.clear();
        for (const ElementId element : range) {
            mergeable.clear();
            list_faces(source, solids[element.index()], solid_of, mergeable, faces);
            merger.merge(
                mergeable, [&](PointId point) { return topology.position[VertexId(point.value)]; }, faces);
        }
        polyhedra.faces[range.first() / block] = faces; // A copy takes no more memory than it needs.
    };
    for_each_block(elements, add_faces, block);
    polyhedra.points = settle_points(source, polyhedra.faces, topology.vertices().size(), [](PointId point) {
        return Blend{1, {VertexId(point.value)}, {1}};
    });
    return polyhedra;
}

reshaping::Draft agglomerate(const Source& source, std::size_t count) {
    Column<FaceId, double> area(source.topology.faces().size());
    for_each(area.ids(), [&](FaceId face) { area[face] = norm(source.area_vector_of(face)); });
    const std::vector<CellList> solids = solids_from(source, area, partition_cells(source, area, count), count);
    if (solids.size() != count) {
        note(fmt::format("{}: agglomeration made {} cells and not {}, since no cell may cross a labelled face, lie in "
                         "two regions, have a hole or touch itself",
                         source.topology.source, solids.size(), count));
    }
    return draft_of(source, polyhedra_of(source, solids));
}

struct Agglomeration {
    static constexpr double usual_merge = 8;

    // 0 if they are not given.
    std::int64_t cells = 0;
    double merge = 0;

    static void describe(Options<Agglomeration>& options) {
        Option& count = options.add("cells", &Agglomeration::cells,
                                    "Number of polyhedra to make of a file; a generator keeps this key for itself");
        count.at_least(1).store = [store_total = count.store](void* owner, const Node& node) {
            if (!node.is_list()) { // A list is the counts of a grid.
                store_total(owner, node);
            }
        };
        options.add("merge", &Agglomeration::merge, "Mean number of cells in a polyhedron; 8 unless `cells` decides")
            .at_least(1);
    }

    void validate(const Node& section) const {
        const Node* count = section.find("cells");
        if (section.find("file") != nullptr && count != nullptr && count->is_list()) {
            count->fail("expected the number of polyhedra; to try several, list them under sweep");
        }
        if (section.find("file") != nullptr && cells > 0 && merge > 0) {
            count->fail("give either 'cells' or 'merge', not both");
        }
    }

    std::size_t count_for(const Topology& topology, bool is_generated) const {
        const std::size_t given = topology.cells().size();
        if (merge == 0 && cells > 0 && !is_generated) {
            if (std::cmp_greater(cells, given)) {
                throw InputError(
                    Location{topology.source},
                    fmt::format("agglomeration cannot make {} cells of {}; lower mesh.cells, or give mesh.merge", cells,
                                given));
            }
            return cells;
        }
        const auto count = std::max(1LL, std::llround(static_cast<double>(given) / (merge > 0 ? merge : usual_merge)));
        if (merge == 0) {
            note(fmt::format("{}: merging its {} cells into {}; mesh.merge sets how many make one polyhedron",
                             topology.source, given, count));
        }
        return count;
    }

    void operator()(const Mesh& given, reshaping::Converted& result) const {
        reshaping::reshape(given, nullptr, "mesh.convert", result, [&](const Topology& topology, const Labels& labels) {
            return agglomerate(Source(topology, labels), count_for(topology, given.is_generated));
        });
    }
};

} // namespace

POLYVEM_STAGE("convert", "agglomerate", Agglomeration, "Merges neighbouring cells, which METIS groups, into polyhedra");

} // namespace polyvem::conversion
