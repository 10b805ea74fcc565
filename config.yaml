# yaml-language-server: $schema=workflow/config.schema.json
# The paper's studies and figures. Keys that are not set take the paper's values.

layouts:
  triangle: {users: [[0, 0], [300, 0], [120, 260]]}
  scatter: {random: {users: 6, side_m: 600, min_separation_m: 130}}

studies:
  period:
    schemes: [bm, psca]
    bound: flight
    simulate: true
    sweep:
      period_s: [240, 120]
  epsilon:
    schemes: [psca, fast]
    bound: flight
    sweep:
      epsilon: [0.01, 0.03, 0.1]
  rho:
    schemes: [psca, fast]
    bound: flight
    sweep:
      rho_db: [-70, -60, -50]
  rate:
    schemes: [bm, psca, fast]
    bound: flight
    sweep:
      # The benchmark's rate dips near 160 s, where the period first allows its full tour.
      period_s: [60, 120, 140, 160, 240, 300, 360]
      epsilon: [0.01, 0.03, 0.1]
  layouts:
    schemes: [bm, fast]
    sweep:
      layout: [paper, triangle, scatter]
      epsilon: {start: 0.002, stop: 0.2, count: 9, log: true}
      rho_db: {start: -80, stop: -50, step: 5}
  flight:
    scenario: {power_control: true}
    schemes: [fast]
    sweep:
      epsilon: [0.0001, 0.0003, 0.0006, 0.001, 0.002, 0.003, 0.005, 0.01, 0.03]

figures:
  paths: {kind: paths, studies: period}
  power_speed: {kind: power_speed, studies: period}
  detection: {kind: detection, studies: period, where: {scheme: psca, period_s: 240}}
  epsilon_rho: {kind: paths_power, studies: [epsilon, rho], where: {scheme: psca}}
  rate: {kind: rate, studies: rate}
  whole_flight: {kind: whole_flight, studies: flight}
  convergence: {kind: convergence, studies: period, where: {scheme: psca}}
  schedule: {kind: schedule, studies: period}
  simulation: {kind: simulation, studies: period, where: {scheme: psca, period_s: 240}}

statements: {paths: period, epsilon: epsilon, rho: rho, rate: rate}
