"""The server answers its own page only, and the command explains what stops it."""

import re
import socket
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from covertuav.explore.opening import open_file
from tests.explore.driving import serving

pytestmark = pytest.mark.slow

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    config = tmp_path_factory.mktemp("explore") / "<i>.yaml"
    config.write_text("scenario: {slot_s: 20}")
    with serving(config, BOKEH_RESOURCES="cdn", BOKEH_ALLOW_WS_ORIGIN="*") as (process, address):
        yield psutil.Process(process.pid), urlsplit(address)


def ask(address, path, **headers):
    connection = HTTPConnection("127.0.0.1", address.port, timeout=120)
    connection.request("GET", path, headers=headers)
    return connection.getresponse()


def get(address, path, **headers):
    """Ask as the owner, who has exchanged the token for a cookie."""
    welcome = ask(address, f"/?{address.query}", **headers)
    cookie = welcome.headers.get("Set-Cookie", "").split(";")[0]
    return ask(address, path, Cookie=cookie, **headers)


def test_it_listens_on_loopback_only(server):
    process, address = server
    listening = [each.laddr for each in process.net_connections() if each.status == "LISTEN"]
    assert listening == [(address.hostname, address.port)] == [("127.0.0.1", address.port)]


@pytest.mark.parametrize("path", ["/", "/ws", "/metadata", "/static/js/bokeh.min.js"])
def test_nothing_is_served_without_the_token(server, path):
    address = server[1]
    name = ask(address, f"/?{address.query}").headers["Set-Cookie"].split("=")[0]
    headers = UPGRADE if path == "/ws" else {}
    for query, cookie in [("", ""), ("?token=", ""), ("?token=%C3%A9", ""), ("", f"{name}=guess")]:
        assert ask(address, path + query, Cookie=cookie, **headers).status == 403


def test_the_routes_for_embedding_are_closed_even_to_the_owner(server):
    assert get(server[1], "/autoload.js?bokeh-autoload-element=a").status == 403


def test_the_page_names_no_other_site_and_works_through_a_tunnel(server):
    response = get(server[1], "/", Host="localhost:9000")
    page = response.read().decode()
    assert response.status == 200
    assert response.headers["Content-Security-Policy"].startswith("default-src 'self'")
    assert 'src="/static/js/bokeh' in page
    assert 'src="http' not in page
    assert "<i>" not in page


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example:80"])
@pytest.mark.parametrize("path", ["/", "/ws", "/static/js/bokeh.min.js"])
def test_another_host_is_refused(server, host, path):
    assert get(server[1], path, Host=host).status == 403


@pytest.mark.parametrize("origin", ["http://other.example", "http://localhost:1", "null"])
def test_another_origin_is_refused(server, origin):
    assert get(server[1], "/ws", Host="localhost:9000", Origin=origin, **UPGRADE).status == 403


def command(*arguments, before=""):
    program = f"import sys; {before}from covertuav.cli import main; main()"
    return subprocess.run(
        [sys.executable, "-c", program, "explore", *arguments], capture_output=True, text=True
    )


def test_without_the_extra_the_command_says_how_to_install_it():
    run = command(before="sys.modules['bokeh'] = None; ")
    assert run.returncode == 2
    assert "pip install '.[explore]'" in run.stderr


def test_a_port_in_use_is_named(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = command("--port", str(port := taken.getsockname()[1]))
    assert run.returncode == 2
    assert f"port {port} is in use" in run.stderr


def test_the_file_may_start_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "c.yaml").write_text("scenario: {epsilon: 2}")
    assert f"{tmp_path / 'c.yaml'}, line 1" in command("~/c.yaml", "--no-browser").stderr


def test_a_summarys_table_is_told_from_the_summary(folder):
    folder.write("summary.csv", "scheme,min_rate\nbm,1")
    assert "name a study's summary.nc" in command("summary.csv").stderr


def test_the_command_for_a_study_of_another_configuration_is_printed(folder, capfd):
    folder.run("{scenario: {slot_s: 20}, studies: {usual: {schemes: bm}}}")
    folder.run("{scenario: {slot_s: 20}, studies: {high: {schemes: bm}}}", file="high.yaml")
    capfd.readouterr()
    with serving():
        (printed,) = re.findall("covertuav explore (.*)", capfd.readouterr().err)
    assert list(open_file(Path(printed)).studies) == ["high"]
