"""The words on a figure."""

from collections.abc import Iterable, Mapping
from typing import Any

import xarray as xr

from covertuav.storage.variables import RATE, describe

TIME = "Time (s)"
POWER = "Noise power (W)"
SPEED = "Speed (m/s)"
MIN_RATE = f"Max-min rate ({RATE})"

_SCHEMES = {"bm": "Benchmark", "psca": "P-SCA", "shaf": "SHAF"}
#: The axis title of each key, and its name before an equals sign.
_KEYS = {
    "scheme": ("Scheme", ""),
    "case": ("Case", "case"),
    "layout": ("Layout", ""),
    "n_users": ("Number of users K", "K"),
    "seed": ("Seed", "seed"),
    "period_s": ("Flight period T", "T"),
    "slot_s": ("Slot length δt", "δt"),
    "epsilon": ("Covertness level ε of a slot", "ε"),
    "outage": ("Outage probability", "outage"),
    "rho_db": ("Self-interference ρ", "ρ"),
    "loop_gain_db": ("Loop gain", "loop gain"),
    "altitude_m": ("Altitude H", "H"),
    "max_speed_mps": ("Speed limit", "speed limit"),
    "user_power_dbm": ("User power", "user power"),
    "max_an_power_dbm": ("Noise power limit", "noise limit"),
    "noise_dbm": ("Receiver noise σ²", "σ²"),
    "beta0_db": ("Reference gain β₀", "β₀"),
    "path_loss_exponent": ("Path-loss exponent α", "α"),
    "warden_uncertainty_m": ("Warden's uncertainty r", "r"),
    "trusted_users": ("Users", ""),
    "power_control": ("Users' power", ""),
}
#: What to call a switch when it is off, and when it is on.
SWITCHES = {
    "trusted_users": ("untrusted users", "trusted users"),
    "power_control": ("fixed power", "power control"),
}


def axis_title(key: str) -> str:
    """Return a key's name and units."""
    units = describe(key).get("units")
    return f"{_KEYS[key][0]} ({units})" if units else _KEYS[key][0]


def metric_title(name: str) -> str:
    """Return the name and units of a summary's variable."""
    words = describe(name)
    title = words["long_name"][0].upper() + words["long_name"][1:]
    return f"{title} ({words['units']})" if "units" in words else title


def short(name: object, longest: int = 24) -> str:
    """Return a user's text on one line, cut to a length that leaves room for the plot."""
    text = " ".join(str(name).split())
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def user_names(point: xr.Dataset) -> list[str]:
    """Return the users' names, each with its weight unless that is 1."""
    weights = point.user_weight.values if "user_weight" in point else [1] * point.sizes["user"]
    return [
        short(name) if weight == 1 else f"{short(name)} ×{weight:.3g}"
        for name, weight in zip(point.user_name.values, weights, strict=True)
    ]


def warden_names(point: xr.Dataset) -> list[str]:
    """Return the outside wardens' names."""
    return list(map(short, point.warden_name.values))


def tick(key: str, value: Any) -> str:
    """Return a key's value alone."""
    if key in SWITCHES:
        return SWITCHES[key][bool(value)]
    if isinstance(value, str):
        return short(_SCHEMES.get(value, value) if key == "scheme" else value)
    return str(value) if key in ("seed", "case") else f"{value:.6g}".replace("-", "−")


def label(values: Mapping[str, Any], keys: Iterable[str]) -> str:
    """Return words such as "P-SCA, T = 120 s" for the values of `keys`."""
    return ", ".join(_setting(key, values[key]) for key in keys)


def _setting(key: str, value: Any) -> str:
    if isinstance(value, str) or not (symbol := _KEYS[key][1]):
        return tick(key, value)
    return f"{symbol} = {tick(key, value)} {describe(key).get('units', '')}".strip()
