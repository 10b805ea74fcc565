"""The command that opens the interactive page."""

import os
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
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
    import asyncio
    import threading
    import webbrowser

    from covertuav.explore.opening import open_file
    from covertuav.explore.server import serve

    def announce(address: str) -> None:
        print(f"Exploring at {address} (Ctrl-C stops it)", flush=True)
        if browser and _has_screen():
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with suppress(KeyboardInterrupt):
        asyncio.run(serve(open_file(file), port, announce))


def _has_screen() -> bool:
    """Tell whether there is a display. Without one, Python would start a text browser here."""
    return sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
