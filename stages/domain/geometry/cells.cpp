#include "stages/domain/geometry/cells.hpp"

#include "framework/support/log.hpp"
#include "stages/domain/geometry/non_convex_cutter.hpp"
#include "stages/numerics/fill_rows.hpp"

#include <fmt/core.h>

namespace polyvem::geometry_stage {
namespace {

/// What is rare enough to be kept aside by each block of cells.
struct RareFindings {
    std::vector<Vec3> extra_points;
    std::vector<CellId> tangled;
};

void store_measures(CellId cell, const Vec3& origin, const Moments& moments, double diameter, CellGeometry& cells) {
    const Vec3 shift = moments.first / moments.volume;
    cells.volume[cell] = moments.volume;
    cells.centroid.set(cell, origin + shift);
    cells.diameter[cell] = diameter;
    cells.second_moment[cell] = moments.second + -moments.volume * SymmetricTensor::outer(shift);
}

RaggedVectors<CellId> gather_extra_points(Array<Offset> counts, const std::vector<RareFindings>& findings) {
    counts[counts.size() - 1] = 0;
    exclusive_scan(counts);
    RaggedVectors<CellId> points{Rows<CellId>(std::move(counts))};
    for_each_block(points.ids(), [&](IdRange<CellId> block) {
        std::size_t slot = 0; // Runs on through the rows of the block.
        for (const Vec3& point : findings[block.first() / default_block].extra_points) {
            points.set(CellId(block.first()), slot++, point);
        }
    });
    return points;
}

void warn_of_tangles(const Topology& topology, const std::vector<RareFindings>& findings) {
    std::vector<std::int64_t> numbers;
    for (const RareFindings& found : findings) {
        for (const CellId cell : found.tangled) {
            numbers.push_back(topology.cell_number[cell]);
        }
    }
    const std::int64_t count = over_ranks(std::ssize(numbers));
    const std::int64_t first =
        over_ranks(numbers.empty() ? INT64_MAX : *std::min_element(numbers.begin(), numbers.end()), smaller);
    if (count > 0) {
        warn(fmt::format("{}: the faces of {} cross each other (first: cell {}); there, formulas are evaluated at "
                         "points that may lie outside the cell",
                         topology.source, counted(count, "tangled cell"), first));
    }
}

} // namespace

void measure_cells(const Topology& topology, CellGeometry& cells, CellTetrahedra& tetrahedra) {
    const std::size_t count = topology.cells().size();
    cells = {Column<CellId, double>(count), VectorColumn<CellId>(count), Column<CellId, double>(count),
             Column<CellId, SymmetricTensor>(count)};
    Array<Offset> extra_counts(count + 1);
    std::vector<RareFindings> findings(block_count(count, default_block));

    const std::size_t triangles = topology.corner_to_slot.values.size() - 2 * topology.cell_to_faces.values.size();
    tetrahedra.corners = fill_rows<Tetrahedron>(topology.cells(), triangles, [&](IdRange<CellId> block, auto& rows) {
        RareFindings& found = findings[block.first() / default_block];
        CellFan fan(topology);
        NonConvexCutter cutter;
        for (const CellId cell : block) {
            fan.spread(cell);
            if (!(fan.moments().volume > 0)) {
                throw InputError(
                    Location{topology.source},
                    fmt::format("cell {} has no volume: it is flat, or its warped faces turn it inside out",
                                topology.cell_number[cell]));
            }
            store_measures(cell, fan.origin(), fan.moments(), fan.diameter(), cells);
            extra_counts[cell.index()] = 0;
            if (fan.lies_inside()) {
                rows.add_row(fan.tetrahedra());
            } else if (cutter.cut(topology, cell, fan)) {
                rows.add_row(cutter.tetrahedra());
                store_measures(cell, fan.origin(), cutter.moments(), fan.diameter(), cells);
                extra_counts[cell.index()] = cutter.extra_points().size();
                for (const Vec3& point : cutter.extra_points()) {
                    found.extra_points.push_back(fan.origin() + point);
                }
            } else {
                rows.add_row(fan.tetrahedra());
                found.tangled.push_back(cell);
            }
        }
    });
    tetrahedra.extra_points = gather_extra_points(std::move(extra_counts), findings);
    warn_of_tangles(topology, findings);
}

} // namespace polyvem::geometry_stage
