# Stabilizations compared, on Voronoi cells that were not relaxed and so have tiny edges and faces.
# `diagonal` gives the same as `dofi` here: at order 1 it differs only on flat cells.
mesh: {generator: voronoi, lloyd: 0}

problem:
  exact: sin(pi*x) * cos(pi*y) * cos(pi*z)
  boundary:
    - {where: x == 0, type: neumann}

pipeline:
  stabilization:
    weight: volume^(1/3) / 4    # for `use: formula`
  condition_number: true
  stabilization_energy: true

sweep:
  mesh.cells: [125, 500, 2000, 8000]
  pipeline.stabilization.use: [dofi, diagonal, trace, formula]

output: {vtu: false}
