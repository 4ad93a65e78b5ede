#pragma once

#include <string_view>

// The names of release 0.1. Nothing is ever added here: a plugin written for 0.1 may use any other name.

namespace polyvem::detail {

inline constexpr std::string_view released_implementations =
    "mesh/file mesh/hex mesh/prism mesh/tet mesh/voronoi topology/reference geometry/reference quality/reference "
    "regions/reference boundary/reference bases/reference coefficients/reference coefficients/tuned edges/reference "
    "dofs/reference face_projection/reference face_projection/tuned element_kernels/reference element_kernels/tuned "
    "stabilization/diagonal stabilization/dofi stabilization/formula stabilization/reference stabilization/trace "
    "load/reference load/tuned neumann/reference dirichlet/reference floating_parts/reference assembly/reference "
    "solve/auto solve/boomeramg solve/cg solve/direct solve/matrix_free solve/reference solve/two_level "
    "reconstruction/reference error_norms/reference error_norms/tuned fluxes/reference condition_number/reference "
    "cell_eigenvalues/reference stabilization_energy/reference operator_product/reference output/files mesh_export/vtu "
    "picture/png";

inline constexpr std::string_view released_stages =
    "mesh topology geometry quality regions boundary bases coefficients edges dofs face_projection element_kernels "
    "stabilization load neumann dirichlet floating_parts assembly solve reconstruction error_norms fluxes "
    "condition_number cell_eigenvalues stabilization_energy operator_product output mesh_export picture";

/// At the top level of a config: settings, and the sections of stages.
inline constexpr std::string_view released_keys = "basis mesh order output problem";

inline constexpr std::string_view released_components =
    "basis boundary boundary_fluxes boundary_projector cell_bases cell_coefficients cell_consistency cell_eigenvalues "
    "cell_flux cell_forms cell_geometry cell_projections cell_projector cell_solution cell_stabilization "
    "cell_tetrahedra condition_number dirichlet dof_layout dofs domain edges errors face_bases face_geometry "
    "face_projections face_projector floating_parts labels load mesh mesh_export neumann_load operator_product order "
    "picture probes problem quality regions robin_blocks run_context solution stabilization_energy system_matrix "
    "topology";

} // namespace polyvem::detail
