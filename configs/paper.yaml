# The experiment of Yue Yu, "Programming of linear virtual element methods in three dimensions", on generated Voronoi
# meshes. To run it on one of the paper's own: --set mesh.file=SimpleMesh3data1.mat
mesh:
  generator: voronoi
  lloyd: 10
  seed: 1

order: 1

problem:                        # -div(grad u) = source; the source and the boundary values come from `exact`
  exact: sin(pi*x) * cos(pi*y) * cos(pi*z)
  boundary:
    - {where: x == 0, type: neumann}    # all other faces are Dirichlet

pipeline:                       # every stage, with its default; `polyvem stages` lists the alternatives
  topology: {use: reference}
  geometry: {use: reference}
  regions: {use: reference}
  boundary: {use: reference}
  coefficients: {use: tuned}
  dofs: {use: reference}
  face_projection: {use: tuned}
  element_kernels: {use: tuned}
  stabilization: {use: auto}    # the paper's `dofi`, as these cells are round
  load: {use: tuned}            # `quadrature_degree: 1` is the paper's centroid rule
  neumann: {use: reference}
  dirichlet: {use: reference}
  floating_parts: {use: reference}
  assembly: {use: reference}    # runs only if the solver reads the matrix
  solve: {use: auto}
  reconstruction: {use: reference}
  error_norms: {use: tuned}
  fluxes: {use: reference}
  solution_checks: {use: reference}

sweep:
  mesh.cells: [250, 1000, 4000, 16000]

output:
  vtu: true
