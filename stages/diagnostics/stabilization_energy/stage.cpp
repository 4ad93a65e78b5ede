#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "stabilization_energy",
                      .description = "Finds the share of the solution's energy that is stabilization", .position = 290,
                      .standard = false);
