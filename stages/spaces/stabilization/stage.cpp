#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "stabilization", .description = "Weighs each local unknown in the stabilization",
                      .default_implementation = "dofi", .position = 100, .equivalent = false);
