#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "reconstruction",
                      .description = "Projects the solution onto the polynomials of each cell", .position = 170);
