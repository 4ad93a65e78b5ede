#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "regions", .description = "Finds the material of each cell", .position = 40);
