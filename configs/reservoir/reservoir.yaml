# Steady flow of water through a faulted reservoir. Metres, days, bar and millidarcy; z is the depth.
mesh: {file: field.grdecl}

problem:
  constants:
    darcy: 9.869233e-16 * 1e5 * 86400 / 1e-3      # from mD / cP to m^2 / (bar day)
    viscosity: 0.5
    mobility: darcy / viscosity
  diffusion: [mobility * PERMX, mobility * PERMY, mobility * PERMZ]
  point_sources:
    - {at: [225, 75, 2025], strength: 400}        # an injector, in m^3 / day
    - {at: [725, 125, 2085], strength: -1000}     # a producer beyond the fault
  boundary:
    - {label: imin, type: dirichlet, value: 200}  # an aquifer
    - {type: neumann, value: 0}

output:
  probes:
    - [410, 250, 2050]                            # before the fault
    - [490, 250, 2090]                            # and behind it

pipeline:
  picture: {cut: false, z_down: true, azimuth: -65, elevation: 25}
