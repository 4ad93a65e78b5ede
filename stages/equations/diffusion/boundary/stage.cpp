#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "boundary", .description = "Finds the condition that holds on each boundary face",
                      .position = 50);
