#include "stages/topology/slots.hpp"

#include "stages/numerics/fill_rows.hpp"
#include "stages/topology/sides.hpp"

#include <fmt/core.h>

#include <bit>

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
        // Vertices are counted on from cell to cell, so that older entries are free without being cleared.
        const std::uint32_t first = next_;
        std::uint32_t next = first;
        Slot* slot = slots.data();
        for (const FaceId face : topology.cell_to_faces[cell]) {
            for (const VertexId vertex : topology.face_to_vertices[face]) {
                std::size_t at = (vertex.value * 0x9e3779b1U) >> shift;
                while ((table_[at].vertex.value ^ vertex.value) * std::uint32_t{table_[at].count >= first} != 0) {
                    at = (at + 1) & mask;
                }
                const std::uint32_t is_new = table_[at].count < first ? 1 : 0;
                const std::uint32_t count = std::max(table_[at].count, next * is_new);
                table_[at] = {vertex, count};
                vertices[count - first] = vertex;
                *slot++ = static_cast<Slot>(count - first);
                next += is_new;
            }
        }
        next_ = next;
        return next - first;
    }

private:
    struct Entry {
        VertexId vertex;
        std::uint32_t count;
    };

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

    topology.cell_to_vertices = fill_rows<VertexId>(topology.cells(), [&](IdRange<CellId> cells, auto& rows) {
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
