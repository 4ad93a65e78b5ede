# Solvers compared. Everything before the solve runs once for each mesh and is then reused.
mesh: {generator: voronoi, lloyd: 5}

problem:
  exact: sin(pi*x) * cos(pi*y) * cos(pi*z)
  boundary:
    - {where: x == 0, type: neumann}

pipeline:
  solve: {tolerance: 1e-8}

sweep:
  mesh.cells: [2000, 8000, 32000]
  pipeline.solve.use: [cg, boomeramg, matrix_free]

output: {vtu: false}
