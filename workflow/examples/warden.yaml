# yaml-language-server: $schema=../config.schema.json
# Trusted users hide from one outside warden, whose position is known only to within a radius.
# snakemake --cores 8 --configfile workflow/examples/warden.yaml

scenario:
  layout: valley
  trusted_users: true
  power_control: true
  period_s: 200

layouts:
  valley:
    users: [[0, 0], [170, 110], [350, -40], [480, 130]]
    wardens: [[250, 60]]
    start: [-120, 90]
    end: [600, 0]

studies:
  warden:
    schemes: [bm, fast]
    sweep:
      warden_uncertainty_m: {start: 0, stop: 80, step: 10}
      epsilon: [0.01, 0.03, 0.1]

figures:
  warden_paths: {kind: paths, studies: warden, where: {warden_uncertainty_m: 40, epsilon: 0.03}}
