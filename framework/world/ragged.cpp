#include "framework/world/ragged.hpp"

#include "framework/support/error.hpp"

namespace polyvem::detail {

void refuse_unsized_rows() {
    throw RunError("a ragged column was never sized before a row of it was written; first give it its rows, as in "
                   "Ragged<CellId, double>(dofs.cell_to_dofs.rows)");
}

} // namespace polyvem::detail
