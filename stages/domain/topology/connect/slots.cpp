#include "stages/domain/topology/connect/slots.hpp"

#include "stages/domain/topology/sides.hpp"
#include "stages/numerics/fill_rows.hpp"

#include <fmt/core.h>

#include <bit>
#include <cstring>

namespace polyvem::topology_stage {
namespace {

/// The other half of a Slot's range is left for the points that quadrature adds to a cell.
constexpr std::size_t most_cell_vertices = (std::numeric_limits<Slot>::max() + 1) / 2;

/// Numbers the vertices of one cell after another, in the order in which they first come.
class SlotTable {
public:
    /// Writes a slot for each corner and returns the number of vertices. `vertices` needs room for every corner.
    std::size_t number(const Topology& topology, CellId cell, std::span<Slot> slots, VertexId* vertices) {
        if (table_.size() < 4 * slots.size()) {
            table_.assign(std::max<std::size_t>(1024, std::bit_ceil(4 * slots.size())), Entry{});
        }
        const int shift = 32 - std::countr_zero(table_.size());
        const std::size_t mask = table_.size() - 1;
        Entry* table = table_.data();
        // Vertices are counted on from cell to cell, so that older entries are free without being cleared.
        const std::uint32_t first = next_;
        std::uint32_t next = first;
        Slot* slot = slots.data();
        for (const VertexId vertex : corners(topology, cell, slots.size())) {
            std::size_t at = (vertex.value * 0x9e3779b1U) >> shift;
            // One test for "taken, and by another vertex": apart, neither could be predicted.
            while (((table[at].vertex.value ^ vertex.value) & -std::uint32_t{table[at].count >= first}) != 0) {
                at = (at + 1) & mask;
            }
            const std::uint32_t is_new = table[at].count < first ? 1 : 0;
            const std::uint32_t count = std::max(table[at].count, next & -is_new);
            table[at] = {vertex, count};
            vertices[count - first] = vertex;
            *slot++ = static_cast<Slot>(count - first);
            next += is_new;
        }
        next_ = next;
        return next - first;
    }

private:
    struct Entry {
        VertexId vertex;
        std::uint32_t count;
    };

    /// Copies of a fixed size, which may run over the end of an Array, spare a mispredicted loop for each face.
    std::span<const VertexId> corners(const Topology& topology, CellId cell, std::size_t count) {
        constexpr std::size_t chunk = 8;
        corners_.resize(std::max(corners_.size(), count + chunk));
        VertexId* next = corners_.data();
        for (const FaceId face : topology.cell_to_faces[cell]) {
            const std::span<const VertexId> loop = topology.face_to_vertices[face];
            std::memcpy(next, loop.data(), chunk * sizeof(VertexId));
            if (loop.size() > chunk) {
                std::copy(loop.begin(), loop.end(), next);
            }
            next += loop.size();
        }
        return {corners_.data(), count};
    }

    std::vector<VertexId> corners_;
    std::vector<Entry> table_;
    std::uint32_t next_ = 1;
};

} // namespace

void list_cell_vertices(const Mesh& mesh, Topology& topology) {
    const std::size_t cell_count = topology.cells().size();
    const std::span<const Offset> first_side = mesh.element_to_sides.offsets();
    Array<Offset> first_corner(cell_count + 1);
    for_each_index(cell_count + 1,
                   [&](std::size_t i) { first_corner[i] = mesh.side_to_points.rows.first(SideId(first_side[i])); });
    topology.corner_to_slot = Ragged<CellId, Slot>(Rows<CellId>(std::move(first_corner)));

    const std::size_t likely_most = topology.corner_to_slot.values.size() / 2;
    topology.cell_to_vertices =
        fill_rows<VertexId>(topology.cells(), likely_most, [&](IdRange<CellId> cells, auto& rows) {
            SlotTable table;
            for (const CellId cell : cells) {
                const std::span<Slot> slots = topology.corner_to_slot[cell];
                const std::size_t count = table.number(topology, cell, slots, rows.room_for(slots.size()));
                if (count > most_cell_vertices) {
                    refuse(mesh, ElementId(cell.value),
                           fmt::format("has {} vertices; the limit is {}", count, most_cell_vertices));
                }
                rows.end_row(count);
            }
        });
}

} // namespace polyvem::topology_stage
