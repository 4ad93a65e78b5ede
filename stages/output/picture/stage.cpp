#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "picture", .description = "A picture of the solution on the mesh, for the report",
                      .default_implementation = "png", .position = 920, .goal = true, .equivalent = false);
