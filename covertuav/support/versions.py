"""The versions of the installed software, by which a result can be made again."""

import json
import platform
from functools import cache
from importlib.metadata import Distribution, distributions, version

_PACKAGES = (
    *("covertuav", "numpy", "scipy", "numba", "cvxpy", "clarabel"),
    *("xarray", "netCDF4", "matplotlib"),
)


@cache
def package_versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that numbers and figures depend on."""
    return {package: version(package) for package in _PACKAGES} | {
        "python": platform.python_version()
    }


def requirements() -> list[str]:
    """Return every installed package as a line of a requirements file, sorted by name."""
    found: dict[str, Distribution] = {}
    for package in distributions():
        # Python imports the first of several copies. A broken installation has no name.
        if name := package.metadata.get("Name"):  # type: ignore[attr-defined]
            found.setdefault(name.lower().replace("_", "-"), package)
    return [_requirement(name, found[name]) for name in sorted(found)]


def _requirement(name: str, package: Distribution) -> str:
    # Conda records the folder in which a package was built, which exists on no user's machine.
    is_from_conda = (package.read_text("INSTALLER") or "").strip() == "conda"
    origin = None if is_from_conda else json.loads(package.read_text("direct_url.json") or "null")
    if origin is None and name == "covertuav":
        # A package index has no covertuav, or has somebody else's package of that name.
        return f"# Also install covertuav {package.version}, whose source was not recorded."
    if origin is None:
        return f"{name}=={package.version}"
    url = origin["url"]
    if vcs := origin.get("vcs_info"):
        url = f"{vcs['vcs']}+{url}@{vcs['commit_id']}"
    if "subdirectory" in origin:
        url += f"#subdirectory={origin['subdirectory']}"
    advice = "; archive this source too" if url.startswith(("file:", "git+file:")) else ""
    # Older versions of pip refuse the form `name @ git+file:///...`, so the name is a comment.
    return f"{url}  # {name} {package.version}{advice}"
