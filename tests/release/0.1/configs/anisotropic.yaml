# A full tensor that varies in space, a reaction, and all three kinds of boundary condition.
mesh: {generator: voronoi, box: [0, 2, 0, 1, 0, 1]}

problem:
  constants: {shear: 0.4}
  exact: exp(-x) * sin(pi*y) * (1 + z^2)
  diffusion:
    - [2 + x, shear*y, 0]
    - [shear*y, 1, 0]
    - [0, 0, 1 + z]
  reaction: 1 + x*y
  boundary:
    - {label: xmin, type: neumann}
    - {label: zmax, type: robin, alpha: 5}

sweep:
  mesh.cells: [500, 4000, 32000]
