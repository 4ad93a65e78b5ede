#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "quality", .description = "Measures the shapes of the cells", .position = 35,
                      .goal = true);
