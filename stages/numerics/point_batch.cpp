#include "stages/numerics/point_batch.hpp"

#include "framework/support/error.hpp"

#include <algorithm>

namespace polyvem {
namespace {

constexpr std::size_t widest_vector = 8;

/// As many tetrahedra as keep the points and the values in the first-level cache.
std::size_t batch_capacity(const CellRule& rule) {
    constexpr std::size_t points_in_cache = 448;
    const std::size_t vectors = points_in_cache / rule.points.size() / widest_vector;
    return std::clamp(vectors * widest_vector, widest_vector, PointBatch::most_tetrahedra);
}

} // namespace

PointBatch::PointBatch(const CellQuadrature& quadrature, const CellRule& rule)
    : quadrature_(quadrature),
      rule_(rule),
      capacity_(batch_capacity(rule)),
      numbers_((3 + most_formulas) * capacity_ * rule.points.size()) {}

void PointBatch::stream(IdRange<CellId> cells, FunctionRef<bool(CellId)> takes, FunctionRef<void()> consume) {
    for (const CellId cell : cells) {
        if (takes(cell)) {
            add_cell(cell, consume);
        }
    }
    if (size_ > 0) {
        flush(consume);
    }
}

void PointBatch::add_cell(CellId cell, FunctionRef<void()> consume) {
    static constexpr std::array<Slot, 4> collapsed{};
    std::span<const std::array<Slot, 4>> tetrahedra(&collapsed, 1);
    if (rule_.at_centroid) {
        cell_points_.assign(1, quadrature_.geometry.centroid[cell]);
    } else {
        tetrahedra = quadrature_.tetrahedra.corners[cell];
        const std::size_t count = quadrature_.topology.cell_to_vertices.rows.size_of(cell) +
                                  quadrature_.tetrahedra.extra_points.rows.size_of(cell);
        cell_points_.resize(std::max(count, cell_points_.size()));
        for (std::size_t slot = 0; slot < count; ++slot) {
            cell_points_[slot] = quadrature_.corner(cell, static_cast<Slot>(slot));
        }
    }
    while (!tetrahedra.empty()) {
        const std::size_t taken = std::min(tetrahedra.size(), capacity_ - size_);
        for (std::size_t t = 0; t < taken; ++t) {
            for (std::size_t corner = 0; corner < 4; ++corner) {
                const Vec3& point = cell_points_[tetrahedra[t][corner]];
                corners_[3 * corner][size_ + t] = point.x;
                corners_[3 * corner + 1][size_ + t] = point.y;
                corners_[3 * corner + 2][size_ + t] = point.z;
            }
        }
        tetrahedra = tetrahedra.subspan(taken);
        size_ += taken;
        run_cell_[runs_++] = cell;
        run_start_[runs_] = size_;
        if (size_ == capacity_) {
            flush(consume);
        }
    }
}

void PointBatch::flush(FunctionRef<void()> consume) {
    stride_ = block_count(size_, widest_vector) * widest_vector;
    for (Lanes& lanes : corners_) {
        std::fill(lanes.begin() + size_, lanes.begin() + stride_, lanes[size_ - 1]);
    }
    detail::place_points(corners_, stride_, rule(), {column(0), column(1), column(2)}, volume_.data());
    if (rule_.at_centroid) {
        for (std::size_t run = 0; run < runs_; ++run) {
            volume_[run] = quadrature_.geometry.volume[run_cell_[run]];
        }
    }
    consume();
    size_ = runs_ = 0;
}

void PointBatch::evaluate_at(FormulaBatch::Variables inputs, const FormulaBatch& formulas, std::size_t count) {
    POLYVEM_ASSERT(count <= most_formulas);
    std::array<double*, most_formulas> outputs{};
    for (std::size_t formula = 0; formula < count; ++formula) {
        outputs[formula] = column(3 + formula);
    }
    formulas.evaluate(inputs, std::span(outputs).first(count), stride_ * rule().size());
}

void PointBatch::evaluate(const FormulaBatch& formulas, std::size_t count) {
    evaluate_at(std::array{coordinate(0), coordinate(1), coordinate(2)}, formulas, count);
}

void PointBatch::fill_fields(const fields::Formulas& formulas) {
    const std::size_t points = stride_ * rule().size();
    field_numbers_.resize(formulas.input_count() * points);
    inputs_ = {coordinate(0), coordinate(1), coordinate(2)};
    for (std::size_t input = 0; input < formulas.input_count(); ++input) {
        inputs_.push_back(&field_numbers_[input * points]);
    }
    for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
        const fields::Local local = formulas.on(cell);
        double* values = field_numbers_.data();
        for (const fields::LinearFit& field : local.inputs()) {
            for (std::size_t row = 0; row < points; row += stride_) {
                for (std::size_t t = first; t < (last == size_ ? stride_ : last); ++t) {
                    values[row + t] = field(point(row + t));
                }
            }
            values += points;
        }
    });
}

void PointBatch::evaluate(const FormulaBatch& compiled, const fields::Formulas& formulas) {
    const std::size_t count = formulas.formulas().size();
    if (formulas.input_count() == 0) {
        return evaluate(compiled, count);
    }
    fill_fields(formulas);
    try {
        evaluate_at(inputs_, compiled, count);
    } catch (const InputError&) { // Once more, point by point, for a message that names the cell.
        for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
            const fields::Local local = formulas.on(cell);
            for (std::size_t index = 0; index < stride_ * rule().size(); ++index) {
                for (std::size_t formula = 0; formula < count && first <= index % stride_ && index % stride_ < last;
                     ++formula) {
                    local(point(index), formula);
                }
            }
        });
        throw;
    }
}

} // namespace polyvem
