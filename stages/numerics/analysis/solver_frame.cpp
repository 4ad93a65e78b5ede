#include "stages/numerics/analysis/solver_frame.hpp"

#include <optional>

namespace polyvem::equations {
namespace {

class FramedOperator : public solvers::Operator {
public:
    FramedOperator(std::unique_ptr<const solvers::Operator> source, SolverFrame frame, std::size_t block_size)
        : source_(std::move(source)), frame_(std::move(frame)), block_(block_size) {}

    double multiply(const DofVector& in, DofVector& out) const override {
        const double energy = source_->multiply(frame_.values_out(DofVector(Array<double>::copy_of(in))), out);
        out = frame_.load_in(std::move(out));
        return energy;
    }
    DofVector diagonal() const override { return diagonal_of(matrix()); }
    const SparseMatrix& matrix() const override { return matrix_ ? *matrix_ : matrix_.emplace(framed_matrix()); }
    std::vector<DofVector> near_null_space() const override {
        std::vector<DofVector> shapes = source_->near_null_space();
        for (DofVector& shape : shapes) {
            shape = frame_.values_in(shape);
        }
        return shapes;
    }

private:
    /// Turns the three entries from `first` on, which lie `step` apart.
    static void turn_entries(const Turn& turn, double* first, std::size_t step) {
        const Vec3 before{first[0], first[step], first[2 * step]};
        for (std::size_t i = 0; i < 3; ++i) {
            first[i * step] = dot(turn.axes[i], before);
        }
    }

    void change_block(const Turn* of_row, const Turn* of_column, std::vector<double>& block) const {
        for (std::size_t i = 0; of_row != nullptr && i < block_; ++i) {
            turn_entries(*of_row, &block[of_row->first % block_ * block_ + i], block_);
        }
        for (std::size_t i = 0; of_column != nullptr && i < block_; ++i) {
            turn_entries(*of_column, &block[i * block_ + of_column->first % block_], 1);
        }
        for (std::size_t entry = 0; entry < block.size(); ++entry) {
            block[entry] *= frame_.scale(entry / block_) * frame_.scale(entry % block_);
        }
    }

    SparseMatrix framed_matrix() const {
        const SparseMatrix& plain = source_->matrix();
        SparseMatrix framed{{plain.columns.rows, Array<DofId>::copy_of(plain.columns.values)},
                            Ragged<DofId, double>(plain.values.rows)};
        for_each_block(plain.values.size() / block_, default_block, [&](std::size_t first, std::size_t last) {
            std::vector<double> block(block_ * block_);
            for (std::size_t node = first; node < last; ++node) {
                const std::span<const DofId> columns = plain.columns[DofId(node * block_)];
                for (std::size_t k = 0; k * block_ < columns.size(); ++k) {
                    const auto place = [&](std::size_t entry) {
                        return plain.values.rows.first(DofId(node * block_ + entry / block_)) +
                               spaces::place_in_row(block_, entry / block_, k, entry % block_);
                    };
                    for (std::size_t entry = 0; entry < block.size(); ++entry) {
                        block[entry] = plain.values.values[place(entry)];
                    }
                    change_block(turn_at(frame_.turns(), node * block_, block_),
                                 turn_at(frame_.turns(), columns[k * block_].index() / block_ * block_, block_), block);
                    for (std::size_t entry = 0; entry < block.size(); ++entry) {
                        framed.values.values[place(entry)] = block[entry];
                    }
                }
            }
        });
        return framed;
    }

    std::unique_ptr<const solvers::Operator> source_;
    SolverFrame frame_;
    std::size_t block_;
    mutable std::optional<SparseMatrix> matrix_;
};

} // namespace

SolverFrame::SolverFrame(const Discretization& equation, const Linearization& matrix)
    : turns_(equation.constraints.turns), scales_(equation.statement.unknowns(), 1.0) {
    const std::vector<Quantity>& quantities = equation.statement.quantities;
    if (quantities.size() == 1) {
        return;
    }
    const DofVector diagonal = matrix.source->diagonal();
    const Dofs& dofs = equation.context.dofs();
    for (const Quantity& quantity : quantities) {
        const double sum = reduce_over_ranks(dofs.ids(), 0.0, [&](DofId node) {
            return std::abs(diagonal[equation.context.position(node, quantity.first)]);
        });
        const double mean = sum / static_cast<double>(dofs.size_on_all_ranks());
        // A power of two, which rounds nothing.
        std::fill_n(&scales_[quantity.first], quantity.width,
                    mean > 0 ? std::exp2(-std::round(std::log2(mean) / 2)) : 1);
    }
}

DofVector SolverFrame::values_in(const DofVector& values) const {
    DofVector framed(values.size());
    for_each(values.ids(), [&](DofId dof) { framed[dof] = values[dof] / scale_at(dof); });
    turn(turns_, framed);
    return framed;
}

DofVector SolverFrame::values_out(DofVector values) const {
    for_each(values.ids(), [&](DofId dof) { values[dof] *= scale_at(dof); });
    turn_back(values.empty() ? std::span<const Turn>() : turns_, values);
    return values;
}

DofVector SolverFrame::load_in(DofVector load) const {
    for_each(load.ids(), [&](DofId dof) { load[dof] *= scale_at(dof); });
    turn(turns_, load);
    return load;
}

solvers::System SolverFrame::system(const Discretization& equation, Linearization matrix, DofMask fixed) const {
    const spaces::Blocks& blocks = equation.context.blocks;
    if (!turns_.empty() || equation.statement.quantities.size() > 1) {
        matrix.source = std::make_unique<FramedOperator>(std::move(matrix.source), *this, blocks.size);
    }
    return {std::move(matrix.source),      blocks.sharing, std::move(fixed), matrix.kind,
            static_cast<int>(blocks.size), matrix.softest};
}

} // namespace polyvem::equations
