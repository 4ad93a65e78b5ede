# The plugin's stabilization beside two of polyvem's, on three Voronoi meshes.
plugins: [build/libexample.so]

problem:
  exact: sin(pi*x) * cos(pi*y) * cos(pi*z)
  boundary:
    - {where: x == 0, type: neumann}

pipeline:
  sphericity: {use: reference}

sweep:
  mesh.cells: [250, 1000, 4000]
  pipeline.stabilization.use: [dofi, trace, cube_root]
