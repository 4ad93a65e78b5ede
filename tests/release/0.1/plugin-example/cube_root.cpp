#include <polyvem.hpp>

namespace {

using namespace polyvem;

/// Like dofi, but a cell's size is the cube root of its volume and not its diameter.
struct CubeRootStabilization {
    double scale = 1;

    static void describe(Options<CubeRootStabilization>& options) {
        options.add("scale", &CubeRootStabilization::scale, "Factor on the weights").positive();
    }

    // A const parameter is read and the other is written. That is all that the pipeline needs to know.
    void operator()(const Dofs& dofs, const CellGeometry& cells, const CellCoefficients& coefficients,
                    CellStabilization& stabilization) const {
        stabilization.weight = Ragged<CellId, double>(dofs.cell_to_dofs.rows);
        for_each(cells.ids(), [&](CellId cell) {
            const double size = std::cbrt(cells.volume[cell]);
            for (double& weight : stabilization.weight[cell]) {
                weight = scale * coefficients.diffusion[cell] * size;
            }
        });
    }
};

POLYVEM_STAGE("stabilization", "cube_root", CubeRootStabilization, "The diffusion times the cube root of the volume");

} // namespace
