#include "stages/numerics/two_level/line_smoother.hpp"

#include "stages/numerics/fill_rows.hpp"
#include "stages/numerics/spaces/cell_shape.hpp"
#include "stages/numerics/spaces/disjoint_sets.hpp"

namespace polyvem::solvers {
namespace {

/// Joins the entities of one flat cell that lie above one another: they are close as the diffusion measures distance.
class LineFinder {
public:
    LineFinder(const spaces::CellShape& shape, const Unknowns& unknowns, spaces::DisjointSets& lines)
        : shape_(shape), unknowns_(unknowns), lines_(lines), limit_(close * close * shape.squared_length()) {}

    void join_close_middles(CellId cell, const Vec3& centroid, const FaceBases& bases) {
        const std::span<const DofId> dofs = unknowns_.dofs.cell_to_dofs[cell];
        std::vector<Vec3> middles;
        for (const DofId dof : dofs) {
            const auto [dimension, entity, index] = unknowns_.layout.place_of(dof);
            const Vec3 middle = dimension == DofLayout::cell   ? Vec3{}
                                : dimension == DofLayout::face ? bases.frame[FaceId(entity)].origin - centroid
                                                               : unknowns_.offset_of(dof, centroid);
            lines_.join(dof.value, dof.value - index); // An entity stays whole.
            for (std::size_t earlier = 0; earlier < middles.size(); ++earlier) {
                if (is_short(middle - middles[earlier])) {
                    lines_.join(dof.value, dofs[earlier].value);
                }
            }
            middles.push_back(middle);
        }
    }

    /// A face that stands on one of its edges belongs to that edge's line, wherever its middle is.
    void join_standing_face(FaceId face) {
        const VectorColumn<VertexId>& position = unknowns_.topology.position;
        for (const EdgeId edge : unknowns_.edges.face_to_edges[face]) {
            const std::array<VertexId, 2> ends = unknowns_.edges.ends[edge];
            const auto is_above_an_end = [&](VertexId vertex) {
                return is_short(position[vertex] - position[ends[0]]) || is_short(position[vertex] - position[ends[1]]);
            };
            if (std::ranges::all_of(unknowns_.topology.face_to_vertices[face], is_above_an_end)) {
                lines_.join(unknowns_.layout.dof(face, 0).value, unknowns_.layout.dof(edge, 0).value);
            }
        }
    }

private:
    /// Of the cell's length. The middles of a square and of its side are 0.35 apart.
    static constexpr double close = 0.15;

    bool is_short(const Vec3& step) const { return shape_.by_diffusion(step) < limit_; }

    const spaces::CellShape& shape_;
    const Unknowns& unknowns_;
    spaces::DisjointSets& lines_;
    double limit_;
};

/// Names each set by its least global number, on all ranks through which it runs.
Column<DofId, std::int64_t> name_lines(spaces::DisjointSets& lines, const Dofs& dofs) {
    const GlobalNumbers numbers = dofs.sharing.number(dofs.size());
    Column<DofId, std::int64_t> names(dofs.size());
    for_each(dofs.ids(), [&](DofId dof) { names[dof] = numbers[lines.root(dof.value)]; });
    for (bool changed = rank_count() > 1; changed; changed = on_any_rank(changed)) {
        Column<DofId, std::int64_t> offered(Array<std::int64_t>::copy_of(names));
        dofs.sharing.combine(offered, smaller);
        changed = false;
        for (const std::uint32_t dof : dofs.sharing.shared()) {
            std::int64_t& name = names[DofId(lines.root(dof))];
            changed = changed || offered[DofId(dof)] < name;
            name = std::min(name, offered[DofId(dof)]);
        }
        for (const DofId dof : dofs.ids()) {
            names[dof] = names[DofId(lines.root(dof.value))];
        }
    }
    return names;
}

} // namespace

LineSmoother::LineSmoother(const CellOperator& cells, const Unknowns& unknowns, const FaceBases& bases,
                           const DofMask& fixed)
    : sharing_(cells.dofs.sharing) {
    const spaces::ShapeSurvey survey = spaces::survey_shapes(cells.geometry, cells.coefficients);
    if (survey.flat_cells == 0) {
        return;
    }
    const Dofs& dofs = cells.dofs;
    spaces::DisjointSets lines(dofs.size());
    DofMask is_joined(dofs.size(), 0);
    dofs.colouring.for_each_block([&](IdRange<CellId> block) {
        for (const CellId cell : block) {
            if (const spaces::CellShape shape(cells.geometry, cells.coefficients, cell); survey.is_flat(shape)) {
                LineFinder finder(shape, unknowns, lines);
                finder.join_close_middles(cell, cells.geometry.centroid[cell], bases);
                for (const FaceId face : cells.topology.cell_to_faces[cell]) {
                    finder.join_standing_face(face);
                }
                for (const DofId dof : dofs.cell_to_dofs[cell]) {
                    is_joined[dof] = 1;
                }
            }
        }
    });
    sharing_.combine(is_joined, larger);
    line_ = name_lines(lines, dofs);
    outside_ = DofMask(dofs.size());
    for_each(dofs.ids(), [&](DofId dof) {
        const bool is_eliminated = unknowns.layout.dimension_of(dof) == DofLayout::cell;
        outside_[dof] = is_joined[dof] == 0 || fixed[dof] != 0 || is_eliminated ? 1 : 0;
    });
    lay_out_matrix(dofs);
    solved_ = DofVector(dofs.size());
}

void LineSmoother::lay_out_matrix(const Dofs& dofs) {
    const auto fill = [&](IdRange<DofId> block, RowWriter<DofId>& rows) {
        std::vector<DofId> row;
        for (const DofId dof : block) {
            row = {dof};
            for (const CellId cell : outside_[dof] == 0 ? dofs.dof_to_cells[dof] : std::span<const CellId>()) {
                std::ranges::copy_if(dofs.cell_to_dofs[cell], std::back_inserter(row), [&](DofId other) {
                    return other != dof && outside_[other] == 0 && line_[other] == line_[dof];
                });
            }
            std::sort(row.begin() + 1, row.end());
            row.erase(std::unique(row.begin(), row.end()), row.end());
            rows.add_row(row);
        }
    };
    constexpr std::size_t likely_entries = 10;
    matrix_.columns = fill_rows<DofId>(dofs.ids(), likely_entries * dofs.size(), fill);
    matrix_.values = {matrix_.columns.rows, Array<double>(matrix_.columns.rows.total(), 0.0)};
}

void LineSmoother::add(std::span<const DofId> dofs, MatrixView matrix) {
    for (std::size_t i = 0; i < matrix.rows && !line_.empty(); ++i) {
        const std::span<const DofId> columns = matrix_.columns[dofs[i]];
        for (std::size_t j = 0; j < matrix.rows && outside_[dofs[i]] == 0; ++j) {
            if (outside_[dofs[j]] == 0 && line_[dofs[j]] == line_[dofs[i]]) {
                const auto found =
                    i == j ? columns.begin() : std::lower_bound(columns.begin() + 1, columns.end(), dofs[j]);
                matrix_.values[dofs[i]][found - columns.begin()] += matrix(i, j);
            }
        }
    }
}

void LineSmoother::factorize() {
    if (on_any_rank(!line_.empty())) {
        factors_.emplace(matrix_, outside_, sharing_, Kind::definite);
        matrix_ = {};
        line_ = {};
    }
}

void LineSmoother::apply(const DofVector& in, DofVector& out) {
    if (factors_) {
        (*factors_)(in, solved_);
        for_each(solved_.ids(), [&](DofId dof) { out[dof] = outside_[dof] != 0 ? out[dof] : solved_[dof]; });
    }
}

} // namespace polyvem::solvers
