#include "stages/domain/convert/tetrahedra.hpp"

#include "framework/support/error.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::conversion {

Tetrahedra tetrahedra_of(const Source& source) {
    const Topology& topology = source.topology;
    Tetrahedra tetrahedra(topology.cells().size());
    for_each(topology.cells(), [&](CellId cell) {
        const std::span<const FaceId> faces = topology.cell_to_faces[cell];
        const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
        if (faces.size() != 4 || vertices.size() != 4) {
            throw InputError(Location{topology.source},
                             fmt::format("'convert: dual' needs tetrahedra that match, but cell {} has {} faces and {} "
                                         "vertices; 'convert: agglomerate' takes any cells",
                                         topology.cell_number[cell], faces.size(), vertices.size()));
        }
        // Each corner of the face cancels itself.
        const std::uint32_t all = vertices[0].value ^ vertices[1].value ^ vertices[2].value ^ vertices[3].value;
        const auto apex_over = [&](FaceId face) {
            const std::span<const VertexId> loop = topology.face_to_vertices[face];
            return VertexId(all ^ loop[0].value ^ loop[1].value ^ loop[2].value);
        };
        Tetrahedron& tetrahedron = tetrahedra[cell];
        const std::span<const VertexId> base = topology.face_to_vertices[faces[0]];
        tetrahedron.corners = {base[0], base[1], base[2], apex_over(faces[0])};
        if (topology.owner[faces[0]] == cell) {
            std::swap(tetrahedron.corners[1], tetrahedron.corners[2]);
        }
        for (const FaceId face : faces) {
            const int slot = tetrahedron.slot_of(apex_over(face));
            tetrahedron.faces[slot] = face;
            tetrahedron.across[slot] = source.across(cell, face);
        }
    });
    return tetrahedra;
}

void Fan::walk(const Tetrahedra& tetrahedra, CellId cell, VertexId from, VertexId to) {
    // (i, j, third[i][j], third[j][i]) is an even permutation of the corners.
    static constexpr std::array<std::array<int, 4>, 4> third{{{0, 2, 3, 1}, {3, 0, 0, 2}, {1, 3, 0, 0}, {2, 0, 1, 0}}};
    const auto add_wedge = [&](CellId here, bool forward) {
        const Tetrahedron& tetrahedron = tetrahedra[here];
        const int i = tetrahedron.slot_of(from);
        const int j = tetrahedron.slot_of(to);
        wedges.emplace_back() = {here, i, j, tetrahedron.faces[third[j][i]], tetrahedron.faces[third[i][j]]};
        return tetrahedron.across[forward ? third[i][j] : third[j][i]];
    };
    start = from;
    end = to;
    wedges.clear();
    CellId next = cell;
    do {
        next = add_wedge(next, true);
    } while (next != cell && next != CellId::none());
    is_closed = next == cell;
    if (!is_closed) {
        next = wedges.back().cell;
        wedges.clear();
        while (next != CellId::none()) {
            next = add_wedge(next, false);
        }
        std::ranges::reverse(wedges);
    }
}

} // namespace polyvem::conversion
