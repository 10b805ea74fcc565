from covertuav.cli import project as commands

CONFIG = """
scenario: {slot_s: 20}
schemes: {far: {function: "parked.py:parked", options: {x_m: 5000}}}
studies:
  a: {schemes: [bm, far], sweep: {max_an_power_dbm: [0, 36]}}
"""


def test_status_tells_proved_impossible_from_no_plan_found(folder, capsys):
    folder.run(CONFIG)
    folder.write("config.yaml", CONFIG.replace("36]", "36, 40]"))
    commands.status()
    _, counts, _, note = capsys.readouterr().out.splitlines()
    assert counts.split()[:6] == ["a", "6", "1", "3", "0", "2"]
    assert note == "Infeasible in a: 2 proved impossible, 1 no plan found."
