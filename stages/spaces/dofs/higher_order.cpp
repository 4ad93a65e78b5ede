#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"
#include "stages/numerics/quadrature_rules.hpp"
#include "stages/numerics/transposition.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

DofLayout lay_out(const Topology& topology, const Edges& edges, int order) {
    const std::array<std::size_t, 4> entities = {topology.vertices().size(), edges.ids().size(),
                                                 topology.faces().size(), topology.cells().size()};
    DofLayout layout{.per_entity = {1, static_cast<std::size_t>(order - 1), polynomial_count(2, order - 2),
                                    polynomial_count(3, order - 2)},
                     .edge_points = Array<double>(order - 1)};
    for (std::size_t dimension = 0; dimension < entities.size(); ++dimension) {
        layout.start[dimension + 1] = layout.start[dimension] + entities[dimension] * layout.per_entity[dimension];
    }
    const SegmentRule rule = lobatto_rule(order + 1);
    for (int point = 1; point < order; ++point) {
        layout.edge_points[point - 1] = rule[point].barycentric[1];
    }
    return layout;
}

Ragged<CellId, DofId> list_by_cell(const Topology& topology, const Edges& edges, const DofLayout& layout) {
    const Rows rows(topology.cells(), [&](CellId cell) {
        return topology.cell_to_vertices[cell].size() +
               layout.per_entity[DofLayout::edge] * edges.cell_to_edges[cell].size() +
               layout.per_entity[DofLayout::face] * topology.cell_to_faces[cell].size() +
               layout.per_entity[DofLayout::cell];
    });
    if (rows.total() >= DofId::none().index()) {
        throw InputError(fmt::format("{}: at this order the cells list {} unknowns, more than 32-bit ids can count; "
                                     "lower the order or use fewer cells",
                                     topology.source, rows.total()));
    }
    Ragged<CellId, DofId> cell_to_dofs(rows);
    for_each(topology.cells(), [&](CellId cell) {
        DofId* next = cell_to_dofs[cell].data();
        const auto append = [&](DofLayout::Dimension dimension, const auto& entities) {
            for (const auto entity : entities) {
                for (std::size_t index = 0; index < layout.per_entity[dimension]; ++index) {
                    *next++ = layout.dof({dimension, entity.index(), index});
                }
            }
        };
        append(DofLayout::vertex, topology.cell_to_vertices[cell]);
        append(DofLayout::edge, edges.cell_to_edges[cell]);
        DofId* first_of_faces = next;
        append(DofLayout::face, topology.cell_to_faces[cell]);
        std::sort(first_of_faces, next);
        append(DofLayout::cell, std::array{cell});
    });
    return cell_to_dofs;
}

DofVector unknowns_of_one(const DofLayout& layout, const FaceBases& faces, const CellBases& cells) {
    DofVector constant(layout.start.back());
    for_each(constant.ids(), [&](DofId dof) {
        const auto [dimension, entity, index] = layout.place_of(dof);
        if (dimension == DofLayout::face) {
            constant[dof] = LocalBasis(faces, FaceId(entity)).unknown_of_monomial(index, 0);
        } else if (dimension == DofLayout::cell) {
            constant[dof] = LocalBasis(cells, CellId(entity)).unknown_of_monomial(index, 0);
        } else {
            constant[dof] = 1;
        }
    });
    return constant;
}

/// Those of shared vertices, edges and faces.
Sharing find_shared_unknowns(const Topology& topology, const Edges& edges, const DofLayout& layout) {
    std::vector<Sharing::Candidate> candidates;
    const auto add = [&](DofLayout::Dimension dimension, const Sharing& entities, std::size_t count) {
        const GlobalNumbers numbers = entities.number(count);
        for (const std::uint32_t entity : entities.shared()) {
            for (std::size_t index = 0; index < layout.per_entity[dimension]; ++index) {
                const auto place = static_cast<std::int64_t>(index * layout.per_entity.size() + dimension);
                candidates.push_back({{numbers[entity], place}, layout.dof({dimension, entity, index}).value});
            }
        }
    };
    add(DofLayout::vertex, topology.partition.vertices, topology.vertices().size());
    add(DofLayout::edge, edges.sharing, edges.ids().size());
    add(DofLayout::face, topology.partition.faces, topology.faces().size());
    return {layout.start.back(), candidates};
}

struct HigherOrderDofs {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const Topology& topology, const Edges& edges, const FaceBases& faces, const CellBases& cells,
                    const spaces::Surfaces* surfaces, DofLayout& layout, Dofs& dofs) const {
        layout = lay_out(topology, edges, cells.degree);
        dofs.cell_to_dofs = list_by_cell(topology, edges, layout);

        const Unknowns unknowns{topology, edges, layout, dofs};
        if (surfaces != nullptr) {
            dofs.inner_sides = Array<spaces::FaceSide>::copy_of(surfaces->sides);
        }
        const auto face_of = [&](BoundaryFaceId id) { return spaces::side_at(topology, dofs.inner_sides, id).face; };
        const Rows rows(spaces::side_ids(topology, dofs.inner_sides),
                        [&](BoundaryFaceId face) { return unknowns.count_on(face_of(face)); });
        dofs.boundary_to_dofs = Ragged<BoundaryFaceId, DofId>(rows);
        for_each(rows.ids(),
                 [&](BoundaryFaceId face) { unknowns.of_face(face_of(face), dofs.boundary_to_dofs[face]); });

        dofs.constant = unknowns_of_one(layout, faces, cells);
        dofs.dof_to_cells = transpose(dofs.cell_to_dofs, layout.start.back());
        dofs.sharing = find_shared_unknowns(topology, edges, layout);
        dofs.colouring = BlockColouring(dofs.cell_to_dofs, dofs.dof_to_cells);
    }
};

} // namespace

POLYVEM_STAGE("dofs", "reference", HigherOrderDofs, "Values on vertices and edges, and moments on faces and cells");

} // namespace polyvem
