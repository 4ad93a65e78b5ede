#pragma once

#include "framework/expression/formula_batch.hpp"
#include "stages/numerics/cell_quadrature.hpp"
#include "stages/numerics/fields/formulas.hpp"

namespace polyvem {

/// The quadrature points of a few dozen tetrahedra, laid out for SIMD: point q of tetrahedron t is at q * stride + t.
/// Tetrahedra of consecutive cells share a batch, so that lanes are full on any mesh. It is scratch for one thread.
class PointBatch {
public:
    static constexpr std::size_t most_tetrahedra = 64;
    static constexpr std::size_t most_formulas = 10;
    /// One number for each tetrahedron, and room for a vector to start at the last.
    using Lanes = std::array<double, most_tetrahedra + 8>;

    PointBatch(const CellQuadrature& quadrature, const CellRule& rule);

    /// Runs through the tetrahedra of the cells for which `takes` holds, and calls `consume` on every batch.
    void stream(IdRange<CellId> cells, FunctionRef<bool(CellId)> takes, FunctionRef<void()> consume);

    /// Fills `values(0)` to `values(count - 1)`.
    void evaluate(const FormulaBatch& formulas, std::size_t count);
    /// The same with fields. `compiled` is made of `formulas.formulas()`.
    void evaluate(const FormulaBatch& compiled, const fields::Formulas& formulas);

    /// Calls `visit(cell, first, last)` for each run of tetrahedra from one cell.
    template <class Visit>
    void for_each_run(const Visit& visit) const {
        for (std::size_t run = 0; run < runs_; ++run) {
            visit(run_cell_[run], run_start_[run], run_start_[run + 1]);
        }
    }

    const TetrahedronRule& rule() const { return rule_.points; }
    /// A multiple of every vector width. Lanes past the last run repeat a tetrahedron and belong to no cell.
    std::size_t stride() const { return stride_; }
    const double* volume() const { return volume_.data(); }
    const double* coordinate(std::size_t axis) const { return numbers_.data() + axis * capacity_ * rule().size(); }
    const double* values(std::size_t formula) const { return coordinate(3 + formula); }
    Vec3 point(std::size_t index) const { return {coordinate(0)[index], coordinate(1)[index], coordinate(2)[index]}; }

private:
    void add_cell(CellId cell, FunctionRef<void()> consume);
    void flush(FunctionRef<void()> consume);
    void evaluate_at(FormulaBatch::Variables inputs, const FormulaBatch& formulas, std::size_t count);
    void fill_fields(const fields::Formulas& formulas);
    double* column(std::size_t index) { return numbers_.data() + index * capacity_ * rule().size(); }

    const CellQuadrature& quadrature_;
    const CellRule& rule_;
    std::size_t capacity_;
    std::size_t size_ = 0;
    std::size_t stride_ = 0;
    std::size_t runs_ = 0;
    std::array<CellId, most_tetrahedra> run_cell_{};
    std::array<std::size_t, most_tetrahedra + 1> run_start_{};
    std::array<Lanes, 12> corners_{}; // x, y and z of each corner in turn.
    Lanes volume_{};
    std::vector<Vec3> cell_points_;
    Array<double> numbers_;
    std::vector<double> field_numbers_;
    std::vector<const double*> inputs_;
};

namespace detail {
void place_points(const std::array<PointBatch::Lanes, 12>& corners, std::size_t stride, const TetrahedronRule& rule,
                  std::array<double*, 3> points, double* volume);
} // namespace detail

} // namespace polyvem
