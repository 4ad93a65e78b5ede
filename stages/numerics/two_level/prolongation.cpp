#include "stages/numerics/two_level/prolongation.hpp"

#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/face_points.hpp"
#include "stages/numerics/linear/row_times.hpp"
#include "stages/numerics/polygon.hpp"
#include "stages/numerics/two_level/sparse_rows.hpp"

namespace polyvem {

Prolongation::Prolongation(const Unknowns& unknowns, const FaceBases& bases)
    : first_of_faces_(unknowns.layout.start[DofLayout::face]) {
    const Topology& topology = unknowns.topology;
    const DofLayout& layout = unknowns.layout;
    const Rows rows(IdRange<DofId>(layout.start[DofLayout::cell]), [&](DofId dof) -> std::size_t {
        const auto [dimension, entity, index] = layout.place_of(dof);
        if (dimension != DofLayout::face) {
            return dimension == DofLayout::vertex ? 1 : 2;
        }
        // A linear function has no moment against the orthonormal polynomials of higher degree.
        const bool sees_linear = index < polynomial_count(2, 1) || !bases.orthonormal;
        return sees_linear ? topology.face_to_vertices.rows.size_of(FaceId(entity)) : 0;
    });
    columns_ = Ragged<DofId, DofId>(rows);
    values_ = Ragged<DofId, double>(rows);

    for_each(IdRange<DofId>(layout.start[DofLayout::edge]), [&](DofId vertex) {
        columns_[vertex][0] = vertex;
        values_[vertex][0] = 1;
    });
    for_each(unknowns.edges.ids(), [&](EdgeId edge) {
        for (std::size_t point = 0; point < layout.edge_points.size(); ++point) {
            const DofId dof = layout.dof(edge, point);
            for (std::size_t end = 0; end < 2; ++end) {
                columns_[dof][end] = DofId(unknowns.edges.ends[edge][end].value);
                values_[dof][end] = end == 0 ? 1 - layout.edge_points[point] : layout.edge_points[point];
            }
        }
    });
    const auto make = [] { return std::vector<Vec3>(); };
    for_each_with(topology.faces(), make,
                  [&](std::vector<Vec3>& outline, FaceId face) { fill_face(unknowns, bases, face, outline); });
    transposed_ = solvers::transposed(columns_, values_, topology.vertices().size());
}

// Basis function i of m projects to 1/m + gradient_i . (point - mean of the vertices), in any affine coordinates.
void Prolongation::fill_face(const Unknowns& unknowns, const FaceBases& bases, FaceId face,
                             std::vector<Vec3>& outline) {
    const LocalBasis basis(bases, face);
    const std::span<const VertexId> vertices = unknowns.topology.face_to_vertices[face];
    const std::size_t m = vertices.size();
    outline_in_frame(unknowns.topology, face, basis.frame(), outline);
    const double scale = basis.frame().is_degenerate() ? 0 : 0.5 / area_vector(outline).z;
    const Vec3 mean = vertex_mean(outline);
    for (std::size_t own = 0; own < basis.own_unknowns(); ++own) {
        const DofId dof = unknowns.layout.dof(face, own);
        const double of_one = basis.unknown_of_monomial(own, 0);
        const Vec3 of_offset =
            Vec3{basis.unknown_of_monomial(own, 1), basis.unknown_of_monomial(own, 2), 0} - of_one * mean;
        for (std::size_t i = 0; i < columns_[dof].size(); ++i) {
            const Vec3 chord = outline[(i + 1) % m] - outline[(i + m - 1) % m];
            columns_[dof][i] = DofId(vertices[i].value);
            values_[dof][i] = of_one / static_cast<double>(m) + scale * dot({chord.y, -chord.x, 0}, of_offset);
        }
    }
}

double Prolongation::operator()(DofId dof, const DofVector& coarse) const {
    return solvers::row_times(columns_[dof], values_[dof], coarse);
}

void Prolongation::add_to(const DofVector& coarse, DofVector& fine) const {
    for_each(coarse.ids(), [&](DofId vertex) { fine[vertex] += coarse[vertex]; });
    // The rows of edges have two entries each, and follow the vertices' one.
    for_each(IdRange<DofId>(coarse.size(), first_of_faces_), [&](DofId dof) {
        const std::size_t entry = 2 * dof.index() - coarse.size();
        fine[dof] += values_.values[entry] * coarse[columns_.values[entry]] +
                     values_.values[entry + 1] * coarse[columns_.values[entry + 1]];
    });
    for_each(IdRange<DofId>(first_of_faces_, columns_.size()), [&](DofId dof) { fine[dof] += (*this)(dof, coarse); });
}

void Prolongation::restrict_to_vertices(const DofVector& fine, DofVector& coarse) const {
    for_each(coarse.ids(), [&](DofId vertex) {
        coarse[vertex] = solvers::row_times(transposed_.columns[vertex], transposed_.values[vertex], fine);
    });
}

} // namespace polyvem
