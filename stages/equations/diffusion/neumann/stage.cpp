#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "neumann", .description = "Integrates Neumann and Robin conditions", .position = 120);
