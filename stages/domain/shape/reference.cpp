#include "framework/pipeline/stage.hpp"
#include "stages/numerics/cutting/surface_stage.hpp"

namespace polyvem::cutting {
namespace {

struct ReferenceShape : SurfaceStage {
    static void describe(Options<ReferenceShape>& options) {
        describe_as(options, "shape",
                    "A formula that is negative in the domain; the new boundary has the label `shape`");
    }

    void validate(const Node& section) const { validate_as("shape", section); }

    void operator()(const Mesh& given, const reshaping::LastOf<reshaping::Converted>& last,
                    const reshaping::Borders* borders, reshaping::Shaped& result) const {
        run_as("shape", false, given, last.reshaped, borders, result);
    }
};

} // namespace

POLYVEM_STAGE("shape", "reference", ReferenceShape, "Cuts the cells by the signs at their vertices");

} // namespace polyvem::cutting
