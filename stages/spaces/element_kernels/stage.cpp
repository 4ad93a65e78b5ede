#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "element_kernels",
                      .description = "Projects the basis functions of each cell onto polynomials",
                      .default_implementation = "tuned", .position = 90);
