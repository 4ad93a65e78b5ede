#include "framework/pipeline/stage.hpp"

// planning.cpp takes it into the pipeline if a formula has a field.
POLYVEM_DECLARE_STAGE(.name = "fields", .description = "Puts the data that formulas use on the cells and vertices",
                      .position = 25, .standard = false);
