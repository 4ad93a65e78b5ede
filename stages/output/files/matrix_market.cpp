#include "stages/output/files/matrix_market.hpp"

#include "stages/components/system.hpp"
#include "stages/numerics/user_order.hpp"
#include "stages/output/files/text_rows.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

class MatrixMarketSystem {
public:
    MatrixMarketSystem(const Topology& topology, const World& world)
        : vertices_(topology.vertex_number),
          matrix_(world.get<SystemMatrix>()),
          dirichlet_(world.get<Dirichlet>()),
          load_(world.get<Load>()),
          neumann_(world.get<NeumannLoad>()),
          points_(world.find<equations::PointLoad>()) {}

    /// With `eliminated`, the rows and columns of fixed unknowns are those of the identity.
    void write_matrix(const std::string& path, bool eliminated) const {
        const auto for_each_entry = [&](DofId row, const auto& visit) {
            if (eliminated && is_fixed(row)) {
                visit(row, 1.0);
                return;
            }
            const std::span<const DofId> columns = matrix_.columns[row];
            for (std::size_t i = 0; i < columns.size(); ++i) {
                if (!eliminated || !is_fixed(columns[i])) {
                    visit(columns[i], matrix_.values[row][i]);
                }
            }
        };
        const std::size_t entries = reduce(matrix_.columns.ids(), std::size_t{0}, [&](DofId row) {
            std::size_t count = 0;
            for_each_entry(row, [&](DofId, double) { ++count; });
            return count;
        });
        AtomicFile file(path);
        file.write(fmt::format("%%MatrixMarket matrix coordinate real general\n% {0}\n{1} {1} {2}\n",
                               eliminated ? "Dirichlet unknowns have the rows and columns of the identity"
                                          : "Before Dirichlet conditions",
                               size(), entries));
        write_text_rows(file, size(), [&](std::size_t row, std::string& text) {
            for_each_entry(dof_at(row), [&](DofId column, double value) {
                append_integer(text, std::int64_t(row) + 1, ' ');
                append_integer(text, std::int64_t(position_of(column)) + 1, ' ');
                append_real(text, value, '\n');
            });
        });
        file.commit();
    }

    void write_right_hand_side(const std::string& path) const {
        AtomicFile file(path);
        file.write(fmt::format("%%MatrixMarket matrix array real general\n{} 1\n", size()));
        write_text_rows(file, size(), [&](std::size_t row, std::string& text) {
            append_real(text, right_hand_side(dof_at(row)), '\n');
        });
        file.commit();
    }

private:
    std::size_t size() const { return matrix_.columns.size(); }
    bool is_fixed(DofId dof) const { return dirichlet_.fixed[dof] != 0; }
    DofId dof_at(std::size_t row) const { return DofId(row < vertices_.size() ? vertices_.ids[row].index() : row); }
    std::size_t position_of(DofId dof) const {
        return dof.index() < vertices_.size() ? vertices_.position[VertexId(dof.value)] : dof.index();
    }

    double right_hand_side(DofId row) const {
        if (is_fixed(row)) {
            return dirichlet_.values[row];
        }
        double value = load_.values[row] + neumann_.values[row] + (points_ != nullptr ? points_->values[row] : 0);
        const std::span<const DofId> columns = matrix_.columns[row];
        for (std::size_t i = 0; i < columns.size(); ++i) {
            value -= matrix_.values[row][i] * dirichlet_.values[columns[i]];
        }
        return value;
    }

    UserOrder<VertexId> vertices_;
    const SystemMatrix& matrix_;
    const Dirichlet& dirichlet_;
    const Load& load_;
    const NeumannLoad& neumann_;
    const equations::PointLoad* points_;
};

} // namespace

std::vector<std::string> matrix_market_reads() {
    return {std::string(SystemMatrix::component_name), std::string(Dirichlet::component_name),
            std::string(Load::component_name), std::string(NeumannLoad::component_name)};
}

void write_matrix_market(const Topology& topology, const World& world, const RunContext& context) {
    const MatrixMarketSystem system(topology, world);
    system.write_matrix(context.file("matrix", ".mtx"), true);
    system.write_right_hand_side(context.file("rhs", ".mtx"));
    system.write_matrix(context.file("stiffness", ".mtx"), false);
}

} // namespace polyvem
