# yaml-language-server: $schema=../config.schema.json
# The figures and the table of a paper's results section. docs/results-section.md explains them.
# snakemake --cores 8 --configfile workflow/examples/results_section.yaml

scenario: {power_control: true, slot_s: 2}

layouts:
  scatter: {random: {users: 4, side_m: 600, min_separation_m: 100}}

schemes:
  circle: {function: "circle.py:best_circle", options: {radii: 10}}

studies:
  users:
    schemes: [fast, bm, circle]
    baseline: bm
    scenario: {layout: scatter}
    sweep: {n_users: [3, 4, 6, 8, 10], seed: {start: 0, stop: 19}}
  flight:
    schemes: [fast, bm]
    scenario: {slot_s: 1}
    sweep:
      period_s: {start: 60, stop: 360, step: 60}
      flight_epsilon: [0.1, 0.3]
  radio:
    schemes: [fast]
    sweep:
      epsilon: {start: 0.002, stop: 0.2, count: 9, log: true}
      rho_db: {start: -80, stop: -50, step: 5}

figures:
  rate_users:
    {kind: curves, studies: users, x: n_users, x_label: 'Number of users $K$', height_in: 2.4,
     legend: upper right}
  gain_users: {kind: curves, studies: users, y: gain, x_label: 'Number of users $K$', height_in: 2.4}
  rate_period: {kind: rate, studies: flight, x_label: 'Flight period $T$ (s)', height_in: 2.6}
  rate_radio:
    {kind: heatmap, studies: radio, x: epsilon, y: rho_db, height_in: 2.3,
     x_label: 'Covertness level $\varepsilon$', y_label: 'Self-interference $\rho$ (dB)'}
  comparison: {kind: table, studies: users, y: [min_rate, gain, win_share]}

style:
  scheme_names: {fast: Proposed, bm: Benchmark, circle: Circular path}
