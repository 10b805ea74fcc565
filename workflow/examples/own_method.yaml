# yaml-language-server: $schema=../config.schema.json
# A method and two metrics of one's own. docs/own-schemes.md explains them.
# snakemake --cores 8 --configfile workflow/examples/own_method.yaml

scenario: {power_control: true, slot_s: 2, layout: scatter}

layouts:
  scatter: {random: {users: 5, side_m: 600, min_separation_m: 100}}

schemes:
  climb: {function: "own_method.py:climb"}

metrics:
  sum_rate: {function: "own_method.py:sum_rate", label: Sum rate, units: bit/s/Hz}
  peak_age: {function: "own_method.py:peak_age", label: Peak age of information, units: s}

studies:
  steps:
    schemes: [climb, bm, fast]
    baseline: bm
    sweep: {schemes.climb.options.step_m: [1, 2, 4, 8, 16, 32], seed: {start: 0, stop: 9}}
  crowds:
    schemes: [climb, bm, fast]
    sweep: {n_users: [3, 5, 7, 9], seed: {start: 0, stop: 9}}

figures:
  ablation: {kind: curves, studies: steps, y: gain, x_label: Step of the climb (m)}
  convergence: {kind: convergence, studies: crowds, where: {n_users: 5, seed: 0}}
  sum_rate: {kind: curves, studies: crowds, y: sum_rate}
  peak_age: {kind: curves, studies: crowds, y: peak_age}
