#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "coefficients", .description = "Integrates the diffusion and the reaction over each cell",
                      .default_implementation = "tuned", .position = 60);
