#include <polyvem.hpp>

#include <numbers>

namespace {

using namespace polyvem;

/// A component of our own. Other stages can read it, and `output` can write it.
struct Sphericity {
    Column<CellId, double> value;
    double least = 1;

    void summarize(Summary& summary) const { summary.set("sphericity.least", least); } // Into results.json.

    POLYVEM_COMPONENT("sphericity", value, least)
};

/// A stage of our own. It runs when a config names it under `pipeline`.
struct MeasureSphericity {
    void operator()(const Topology& topology, const FaceGeometry& faces, const CellGeometry& cells,
                    Sphericity& sphericity) const {
        sphericity.value = Column<CellId, double>(cells.ids().size());
        for_each(cells.ids(), [&](CellId cell) {
            double area = 0;
            for (const FaceId face : topology.cell_to_faces[cell]) {
                area += faces.area[face];
            }
            sphericity.value[cell] = std::cbrt(36 * std::numbers::pi * std::pow(cells.volume[cell], 2)) / area;
        });
        const auto value_of = [&](CellId cell) { return sphericity.value[cell]; };
        sphericity.least = reduce_over_ranks(cells.ids(), 1.0, value_of, smaller); // Under mpirun, of all cells.
    }
};

POLYVEM_STAGE("sphericity", "reference", MeasureSphericity, "The area of a ball of a cell's volume over the cell's");

} // namespace
