#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "dofs", .description = "Numbers the unknowns", .position = 70);
