# Mesh families compared, with their vertices moved at random so that no symmetry helps and faces are warped.
mesh: {perturb: 0.1}

problem:
  exact: sin(pi*x) * cos(pi*y) * cos(pi*z)
  boundary:
    - {where: x == 0, type: neumann}

sweep:
  mesh.generator: [voronoi, prism, hex, tet]
  mesh.cells: [400, 3000, 24000]

output: {vtu: false}
