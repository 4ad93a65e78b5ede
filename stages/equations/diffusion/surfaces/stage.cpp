#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "surfaces", .description = "Finds the faces inside the mesh that have a condition",
                      .position = 45);
