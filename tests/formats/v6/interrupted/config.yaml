scenario: {slot_s: 40}
schemes:
  parked: {function: "parked.py:parked"}
studies:
  a: {schemes: parked, sweep: {epsilon: [0.1, 0.2, 0.3]}}
