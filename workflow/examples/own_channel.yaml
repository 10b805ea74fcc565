# yaml-language-server: $schema=../config.schema.json
# Schemes compared under a channel of one's own. docs/own-schemes.md explains it.
# Covertness is still judged by covertuav's model.
# snakemake --cores 8 --configfile workflow/examples/own_channel.yaml

scenario: {power_control: true, slot_s: 2, layout: scatter}

layouts:
  scatter: {random: {users: 5, side_m: 600, min_separation_m: 100}}

schemes:
  approach: {function: "own_channel.py:approach"}

metrics:
  los_rate:
    function: "own_channel.py:los_rate"
    label: LoS rate
    units: bit/s/Hz
    better: higher
    without_plan: 0

studies:
  loss:
    schemes: [approach, fast, bm]
    baseline: bm
    sweep: {metrics.los_rate.options.loss_db: [0, 10, 20, 30], seed: {start: 0, stop: 19}}
  design:
    schemes: [approach, fast]
    baseline: fast
    sweep:
      schemes.approach.options.step: [0.05, 0.1, 0.2, 0.4]
      schemes.approach.options.steps: [1, 3, 8]
      seed: {start: 0, stop: 19}

figures:
  los_gain: {kind: curves, studies: loss, y: los_rate_gain}
  los_ablation:
    kind: curves
    studies: design
    x: schemes.approach.options.step
    y: los_rate_gain
    families: schemes.approach.options.steps
  los_numbers: {kind: table, studies: loss, y: [los_rate, los_rate_gain, los_rate_win_share]}

style:
  key_names:
    metrics.los_rate.options.loss_db: Loss without LoS (dB)
    schemes.approach.options.step: Step size
    schemes.approach.options.steps: Steps
