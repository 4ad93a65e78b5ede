#include "framework/pipeline/stage.hpp"
#include "stages/numerics/cutting/surface_stage.hpp"

namespace polyvem::cutting {
namespace {

struct ReferenceCut : SurfaceStage {
    static void describe(Options<ReferenceCut>& options) {
        describe_as(options, "cut", "A formula that is negative in the region `inside`, and positive in `outside`");
    }

    void validate(const Node& section) const { validate_as("cut", section); }

    void operator()(const Mesh& given, const reshaping::LastOf<reshaping::Converted, reshaping::Shaped>& last,
                    const reshaping::Borders* borders, reshaping::Cut& result) const {
        run_as("cut", true, given, last.reshaped, borders, result);
    }
};

} // namespace

POLYVEM_STAGE("cut", "reference", ReferenceCut, "Cuts the cells by the signs at their vertices");

} // namespace polyvem::cutting
