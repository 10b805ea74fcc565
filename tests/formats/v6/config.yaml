scenario: {layout: site, slot_s: 40, warden_uncertainty_m: 20}
aircraft: {blade_power_w: 90}
layouts:
  site:
    users: [[0, 0], [300, 0], [120, 260]]
    names: [Gate, Pump, Barn]
    wardens: [[150, 400]]
    warden_names: [Tower]
    weights: [1, 2, 1]
    power_dbm: [30, 27, 30]
    start: [-100, 0]
    end: [400, 0]
metrics:
  sum_rate: {function: "metrics.py:sum_rate", label: Sum rate, units: bit/s/Hz, better: higher}
studies:
  sample:
    scenario: {power_control: true}
    schemes: bm
    baseline: bm
    bound: flight
    simulate: {samples: 100}
    sweep: {epsilon: [1e-6, 0.03]}
