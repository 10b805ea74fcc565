import platform
import re
import shutil
from pathlib import Path

import matplotlib as mpl
import numpy as np

from covertuav.cli import steps
from covertuav.storage import records

CONFIG = """
scenario: {slot_s: 20}
layouts: {<b>: {users: [[0, 0], [300, 0]]}}
studies:
  a: {schemes: bm, simulate: {samples: 100}, sweep: {layout: <b>, epsilon: [0.1, 0.2]}}
"""


def page(folder, config=None):
    folder.run(config)
    steps.provenance(Path("page.html"), [Path("results/a/summary.nc")])
    text = Path("page.html").read_text("utf-8")
    rows = [re.findall("<td>(.*?)</td>", line) for line in text.splitlines()]
    return {row[0]: row[1:] for row in rows if row}


def test_the_page_gives_settings_as_text_and_each_steps_share_of_its_jobs(folder):
    folder.run(CONFIG)
    rows = page(folder)
    assert (rows["layout"], rows["points"]) == (["&lt;b&gt;"], ["2 ok"])
    for step in ("shaf", "solve", "evaluate", "simulate"):
        assert rows[step][1:3] == ["2", "1"]
        assert float(rows[step][3].removesuffix(" s")) > 0

    for log in Path("results/logs/batches").glob("*.cpu.log"):
        log.write_text("solve 3\nsolve 5\n")
    rows = page(folder, CONFIG.replace("[0.1, 0.2]", "0.1"))
    assert rows["solve"][1:] == ["1", "1", "4 s"]
    shutil.rmtree("results/logs")
    assert page(folder)["solve"][3] == "not recorded"


def test_the_page_names_the_packages_that_solved_the_points(folder, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(records, "package_versions", lambda: {"numpy": "0.1"})
        folder.run(CONFIG)
    rows = page(folder, CONFIG.replace("0.2]", "0.2, 0.3]"))
    assert rows["2"] == ["numpy 0.1"]
    assert f"numpy {np.__version__}," in rows["1"][0]
    assert f"matplotlib {mpl.__version__}, python {platform.python_version()}" in rows["1"][0]
    assert "solved with other versions" in Path("requirements.txt").read_text()


def test_the_requirements_pin_the_packages_and_name_our_source(folder):
    page(folder, CONFIG)
    text = Path("requirements.txt").read_text()
    assert f"\nnumpy=={np.__version__}\n" in text
    assert re.search(r"\nfile:///.*  # covertuav \d", text)
    assert "other versions" not in text
