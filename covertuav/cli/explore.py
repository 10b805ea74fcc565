"""The command that opens the interactive page."""

import os
import shlex
import sys
import threading
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from covertuav.cli.options import path_argument
from covertuav.support.errors import InputError

app = typer.Typer()


@app.command()
def explore(
    file: Annotated[
        Path | None,
        path_argument(
            "[SUMMARY.nc | POINT.nc | CONFIG]",
            "What to open.  [default: config.yaml, or else the paper's scenario]",
        ),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port on this machine; 0 takes a free one.")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Browse a study's plans on a local page, and ask what if. No result is changed."""
    if find_spec("bokeh") is None:
        raise InputError(
            "this command needs the extra `explore`. In the folder that you installed covertuav "
            "from, run: pip install '.[explore]'"
        )
    # Such settings are meant for other Bokeh applications, and some would leave the page empty.
    for name in [name for name in os.environ if name.startswith("BOKEH_")]:
        del os.environ[name]
    import asyncio

    from covertuav.explore.opening import open_file
    from covertuav.explore.server import serve
    from covertuav.sweep.store.workspace import RESULTS

    shown = list(open_file(file).studies)  # A bad file ends the command before a browser starts.
    for summary in sorted(RESULTS.glob("*/summary.nc")):
        if file is None and summary.parent.name not in shown:
            command = shlex.join(["covertuav", "explore", str(summary)])
            print(
                f"The page lacks the study {summary.parent.name}. To see it: {command}",
                file=sys.stderr,
            )

    with suppress(KeyboardInterrupt), TemporaryDirectory() as private:

        def announce(address: str) -> None:
            print(f"Exploring at {address} (Ctrl-C stops it)", flush=True)
            if browser and _has_screen():
                _open_in_browser(address, Path(private))

        asyncio.run(serve(file, port, announce))


def _open_in_browser(address: str, private: Path) -> None:
    """Go by way of a file, since all users can read the token in a browser's command line."""
    import webbrowser

    page = private / "covertuav.html"
    page.write_text(f'<meta http-equiv="refresh" content="0; url={address}">', encoding="utf-8")
    threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()


def _has_screen() -> bool:
    """Tell whether there is a display. Without one, Python would start a text browser here."""
    return sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
