"""The ways in which people spell a latitude or a longitude."""

import re
from typing import NamedTuple

_DECIMAL = r"(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW]?) \s? (?P<sign>[-+−]?)
    (?P<degrees>\d{{1,3}}{_DECIMAL}) \s? [°º˚d:]?
    (?: (?<![\d.,]) \s? (?P<minutes>[0-5]?\d{_DECIMAL}) \s? ['′’m:]?
        (?: (?<![\d.,]) \s? (?P<seconds>[0-5]?\d{_DECIMAL})
            \s? (?: ["″”] | '' | ′′ | (?<=\d)s(?=\s?[NSEW]) )?
        )?
    )? \s? (?P<after>[NSEWnsew]?)""",
    re.VERBOSE,
)
_PART = rf"\d+{_DECIMAL}[°º˚'′’\"″”]*"
#: Two angles with as many parts each, so that a number next to them is not taken for one more.
_SPACED_PAIRS = [
    re.compile(rf"(?<!\S)({one})\s+({one})(?!\S)")
    for parts in (3, 2, 1)
    for numbers in [r"\s+".join([_PART] * parts)]
    for one in (rf"{numbers}\s?[NSEW]", rf"[NSEW]\s?{numbers}")
]


class Angle(NamedTuple):
    """An angle as it is written.

    Attributes:
        degrees: Its value, which is negative only if it has a minus sign.
        hemisphere: N, S, E or W, if it has such a letter.
    """

    degrees: float
    hemisphere: str


def parse_angle(text: str) -> Angle | None:
    """Read 52°31'12"N, N52 31.2, 52:31:12 or 52,52°. Return None for anything else."""
    if not (match := _ANGLE.fullmatch(" ".join(text.split()))):
        return None
    written = [part for part in match.group("degrees", "minutes", "seconds") if part]
    if (match["before"] and match["after"]) or not all(map(str.isdigit, written[:-1])):
        return None
    degrees = sum(float(part.replace(",", ".")) / 60**at for at, part in enumerate(written))
    sign = -1 if match["sign"] in ("-", "−") else 1
    return Angle(sign * degrees, (match["before"] + match["after"]).upper())


def is_surely_angle(text: str) -> bool:
    """Say whether a text can only be an angle. `W1` may be a name, and `5 20` two numbers."""
    if (angle := parse_angle(text)) is None:
        return False
    telling = r"[°º˚]|\d[.,\s:]\s*\d" if angle.hemisphere else r"[°º˚]|\d\s+\d\d\.\d"
    return bool(re.search(telling, text))


def with_angles_quoted(line: str) -> str:
    """Quote a pair such as `48 09.0 N 11 34.8 E`, so that splitting at spaces leaves each whole."""
    for pair in _SPACED_PAIRS:
        match = pair.search(line)
        if match and all(map(is_surely_angle, match.groups())):
            quoted = " ".join('"{}"'.format(each.replace('"', '""')) for each in match.groups())
            return line[: match.start()] + quoted + line[match.end() :]
    return line
