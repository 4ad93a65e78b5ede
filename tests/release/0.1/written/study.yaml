mesh: {generator: voronoi, lloyd: 2}
problem:
  exact: sin(pi*x) * cos(pi*y) + z^2
  regions: [{where: z > 0.5, diffusion: 1}]
  boundary:
    - {label: xmin, type: neumann}
    - {label: zmax, type: robin, alpha: 3}
pipeline: {condition_number: true, stabilization_energy: true, picture: false, solve: {tolerance: 1e-11}}
output: {probes: [[0.5, 0.5, 0.5]], high_order_vtu: false}
sweep:
  order: [1, 2]
  mesh.cells: [8, 27]
