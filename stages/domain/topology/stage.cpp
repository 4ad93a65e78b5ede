#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "topology", .description = "Checks and repairs the mesh, and connects its cells",
                      .position = 20);
