#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "edges", .description = "Finds the unique edges", .position = 62);
