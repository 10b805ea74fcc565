# Two scenarios on which psca ends far below fast. docs/performance.md has the rates.
layouts:
  corridor:
    users: [[-380, 330], [20, -160], [110, 260], [120, -240], [280, 160]]
    start: [-650, 0]
    end: [650, 0]
  tenfold: {users: [[2000, 0], [0, 1200], [-2000, 0], [0, -1200]]}

studies:
  hard_for_psca:
    schemes: [psca, fast]
    scenario: {period_s: 120, slot_s: 2}
    cases:
      - {layout: corridor, max_speed_mps: 15}
      - {layout: tenfold, max_speed_mps: 80, epsilon: 1e-4}
