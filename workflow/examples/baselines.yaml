# yaml-language-server: $schema=../config.schema.json
# The field's usual baselines, written as schemes of one's own.
# snakemake --cores 8 --configfile workflow/examples/baselines.yaml

schemes:
  static: {function: "static.py:best_point", expected_seconds: 0.5}
  circle: {function: "circle.py:best_circle", options: {radii: 20}}
  straight: {function: "straight.py:straight_flight"}

layouts:
  crossing: {users: [[200, 0], [0, 120], [-200, 0], [0, -120]], start: [-250, 60], end: [250, 60]}

studies:
  baselines:
    schemes: [static, circle, bm, fast]
    sweep:
      period_s: {start: 60, stop: 360, step: 60}
  crossing:
    schemes: [straight, static, circle, bm, fast]
    scenario: {layout: crossing}
    sweep: {period_s: [120, 240]}

figures:
  baseline_paths: {kind: paths, studies: baselines, where: {period_s: 240}}
