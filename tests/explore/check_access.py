"""Who gets in, in a real browser."""

import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import psutil

from tests.explore.driving import Reader, serving


def test_only_the_printed_address_opens_the_page(folder, browser):
    folder.write("config.yaml", "scenario: {slot_s: 20}")
    with serving(BOKEH_ALLOW_WS_ORIGIN="other.example", BOKEH_SIGN_SESSIONS="yes") as (_, address):
        assert urlsplit(address).hostname == "127.0.0.1"
        root, token = address.split("?token=")
        stranger = browser.new_page()
        for url in (root, f"{root}?token=guess", f"{root}static/js/bokeh.min.js"):
            assert stranger.goto(url).status == 403

        owner = Reader(browser, address)
        assert owner.page.url == root
        assert token not in owner.page.content() + owner.page.evaluate("document.cookie")
        assert owner.page.reload().ok
        assert owner.page.goto(f"{root}autoload.js?bokeh-autoload-element=a").status == 403


def test_the_browser_is_started_without_the_token_in_a_command_line(folder, browser):
    folder.write("config.yaml", "scenario: {slot_s: 20}")
    folder.write("opener", '#!/bin/sh\necho "$@" > opened.part && mv opened.part opened\n')
    (opener := folder.path / "opener").chmod(0o755)
    with serving(browser="--browser", BROWSER=str(opener), DISPLAY=":0") as (process, address):
        for _ in range(600):
            if Path("opened").exists():
                break
            time.sleep(0.1)
        opened = Path("opened").read_text().strip()
        (token,) = parse_qs(urlsplit(address).query)["token"]
        children = psutil.Process(process.pid).children(recursive=True)
        running = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
        assert token not in str([opened, *(child.cmdline() for child in running)])
        assert Path(urlsplit(opened).path).parent.stat().st_mode & 0o077 == 0
        assert Reader(browser, opened).rate() > 0


def test_ctrl_c_with_the_page_open_prints_no_traceback(folder, browser, capfd):
    with serving() as (_, address):
        assert Reader(browser, address).rate() > 0
    assert "Traceback" not in capfd.readouterr().err
