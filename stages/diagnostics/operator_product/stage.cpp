#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "operator_product", .description = "Times one product with the matrix-free operator",
                      .position = 300, .standard = false, .equivalent = false);
