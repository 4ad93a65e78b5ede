#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "stabilization",
                      .description = "Gives energy to what the projection onto polynomials leaves",
                      .default_implementation = "auto", .position = 100, .equivalent = false, .earlier_default = "dofi",
                      .when_off = "none");
