"""The versions of the installed software, by which a result can be made again."""

import json
import platform
import re
import subprocess
import sys
from functools import cache
from importlib.metadata import Distribution, distributions, version
from pathlib import Path

_PACKAGES = (
    *("covertuav", "numpy", "scipy", "numba", "cvxpy", "clarabel"),
    *("xarray", "netCDF4", "matplotlib"),
)
REQUIREMENTS = "requirements.txt"
#: Follows the format version in the first line of that file, and tells it from a user's own file.
HEADING = "The software that made these summaries and figures."
_CONDA_NOTE = "# Conda installed some packages, so pip may fail. Also archive `conda env export`."
#: A login or a query may hold a token. `git@` and a variable such as `${TOKEN}` are no secrets.
_SECRET = re.compile(r"(?<=://)(?!git@|\$\{)[^/?]*@|\?.*")


@cache
def package_versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that numbers and figures depend on."""
    return {package: version(package) for package in _PACKAGES} | {
        "python": platform.python_version()
    }


def is_our_requirements(file: Path) -> bool:
    """Tell whether a file exists and starts as our requirements file does."""
    return file.is_file() and HEADING.encode() in file.read_bytes().partition(b"\n")[0]


def requirements() -> list[str]:
    """Return every installed package as a line of a requirements file, sorted by name."""
    # Snakemake and users' code add folders to `sys.path`, and all processes must agree on the list.
    script = "import json, sys; print(json.dumps(sys.path))"
    path = subprocess.check_output([sys.executable, "-P", "-c", script]).splitlines()[-1]
    found: dict[str, Distribution] = {}
    for package in distributions(path=json.loads(path)):
        # Python imports the first of several copies. A broken installation has no name.
        if name := package.metadata.get("Name"):  # type: ignore[attr-defined]
            found.setdefault(name.lower().replace("_", "-"), package)
    lines = [_requirement(name, found[name]) for name in sorted(found)]
    return [_CONDA_NOTE, *lines] if any(map(_is_from_conda, found.values())) else lines


def _is_from_conda(package: Distribution) -> bool:
    return (package.read_text("INSTALLER") or "").strip() == "conda"


def _requirement(name: str, package: Distribution) -> str:
    # Conda records the folder in which a package was built, which exists on no user's machine.
    recorded = None if _is_from_conda(package) else package.read_text("direct_url.json")
    origin = json.loads(recorded or "null")
    if origin is None and name == "covertuav":
        # A package index has no covertuav, or has somebody else's package of that name.
        return f"# Also install covertuav {package.version}, whose source was not recorded."
    if origin is None:
        return f"{name}=={package.version}"
    url, has_secret = _SECRET.subn("", origin["url"])
    if vcs := origin.get("vcs_info"):
        url = f"{vcs['vcs']}+{url}@{vcs['commit_id']}"
    if "subdirectory" in origin:
        url += f"#subdirectory={origin['subdirectory']}"
    advice = "; archive this source too" if url.startswith(("file:", "git+file:")) else ""
    if has_secret:
        advice += "; its login or query is left out, as it may be secret"
    # Older versions of pip refuse the form `name @ git+file:///...`, so the name is a comment.
    return f"{url}  # {name} {package.version}{advice}"
