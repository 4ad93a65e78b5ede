# Which order reaches an error soonest? Open report.html for the errors against h, unknowns and time.
mesh:
  generator: voronoi
  lloyd: 10

basis: orthonormal              # try --set basis=monomial, and watch the iterations

problem:
  exact: sin(pi*x) * cos(pi*y) * cos(pi*z)
  boundary:
    - {where: x == 0, type: neumann}

sweep:
  order: [1, 2, 3, 4]
  mesh.cells: [64, 250, 1000, 2000]

output:
  vtu: false                    # above order 1, true also writes each cell's polynomial
