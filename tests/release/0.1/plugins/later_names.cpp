// A plugin for 0.1 with names that were free then, and that later releases use.

#include <polyvem.hpp>

#include "stages/numerics/cell_operator.hpp"

using namespace polyvem;

template <int Factor>
struct TimesDofi {
    void operator()(const Dofs& dofs, const CellGeometry& cells, const CellCoefficients& coefficients,
                    CellStabilization& stabilization) const {
        note("the plugin's stabilization runs");
        stabilization.weight = Ragged<CellId, double>(dofs.cell_to_dofs.rows);
        for (const CellId cell : cells.ids()) {
            for (double& weight : stabilization.weight[cell]) {
                weight = Factor * coefficients.diffusion[cell] * cells.diameter[cell];
            }
        }
    }
};

POLYVEM_STAGE("stabilization", "auto", TimesDofi<2>, "Twice dofi");
POLYVEM_STAGE("stabilization", "edge", TimesDofi<3>, "Three times dofi");
POLYVEM_STAGE("stabilization", "none", TimesDofi<4>, "Four times dofi");

struct Time {
    std::int64_t steps = 1;

    static Time read(const Node& node, Node& resolved) {
        resolved = node.is_null() ? Node(1) : node;
        return {read_integer(resolved)};
    }

    POLYVEM_COMPONENT("time", steps)
};

POLYVEM_SETTING("time", Time, "A number");

struct CellMatrices {
    Column<CellId, double> size;

    POLYVEM_COMPONENT("cell_matrices", size)
};

struct MeasureMatrices {
    void operator()(const CellOperator& cells, CellMatrices& matrices) const {
        matrices.size = Column<CellId, double>(cells.dofs.cells().size());
        CellOperator::Scratch scratch;
        for (const CellId cell : cells.dofs.cells()) {
            matrices.size[cell] = static_cast<double>(cells.matrix(cell, scratch).size());
        }
    }
};

POLYVEM_STAGE("cell_matrices", "reference", MeasureMatrices, "Counts the entries of each cell's matrix");

struct Operator {
    double work = 0;

    void summarize(Summary& summary) const { summary.set("mine.work", work); }

    POLYVEM_COMPONENT("operator", work)
};

struct CountWork {
    void operator()(const CellMatrices& matrices, const Time& time, Operator& counted) const {
        for (const double size : matrices.size) {
            counted.work += size * static_cast<double>(time.steps);
        }
    }
};

POLYVEM_DECLARE_STAGE(.name = "operator", .description = "Counts work", .standard = false);
POLYVEM_STAGE("operator", "reference", CountWork, "The entries of all cells' matrices times the steps");
