"""What a column's heading says: its axis, its unit, or that it holds names."""

import re
from collections.abc import Sequence

from covertuav.tables.spelling import letters, words


def _vocabulary(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, listed in spellings.items() for word in listed.split()}


_AXES = _vocabulary(
    x="x xcoord xpos posx east easting eastings rechtswert",
    y="y ycoord ypos posy north northing northings hochwert",
    lat="lat latitude latitud latitudine breite breitengrad 纬度 緯度",
    lon="lon lng long longitude longitud longitudine länge längengrad 经度 経度",
)
_UNITS = _vocabulary(
    m="m meter meters metre metres mètres metros 米",
    km="km kms kilometer kilometers kilometre kilometres kilomètres kilómetros 千米 公里",
    ft="ft foot feet",
    cm="cm centimeters centimetres",
    mm="mm millimeters millimetres",
    yd="yd yard yards",
    mi="mi mile miles",
    deg="° deg degree degrees dd",
)
# O is Ost, which is east, or oeste, which is west.
_HEMISPHERES = _vocabulary(
    N="n north nord norte",
    S="s south süd sud sur",
    E="e east ost est este",
    W="w west ouest oeste ovest",
    O="o",
)
_FILLER = re.compile(
    r"pos(ition)?|coord(inate)?s?|koordinate|坐标|axis|loc(al|ation)?|point|user|node|sensor|site"
    r"|utm|gps|wgs(84)?|84|decimal|n|e"
)
#: From the likeliest to hold a label for each user to the least likely.
_NAME_WORDS = (
    *("name", "names", "username", "nom", "nombre", "nome", "名称", "label", "title"),
    *("user", "station", "site", "sensor", "node", "id"),
)
# Headings such as `nodeid`, `SITENAME` and `Sensor no.`. Not every word that ends in id is one.
_NAME_COMPOUND = re.compile(
    r"(?:user|station|site|sensor|node|mote|device|point|object|city|customer|place|location|[fgou]"
    r"|uu)(?:(?P<name>name|label)|id|no|nr|num|number|code)s?|ids|no|nr|id(?:user|node|sensor|site)"
)
_HEIGHT = re.compile(r"z|zcoord|zpos|posz|h|height|alt|altitude|ele|elev|elevation|höhe|高程")

AXIS_PAIRS = (("x", "y"), ("lon", "lat"))


def _meaningful(text: str) -> list[str]:
    found = words(text)
    # The "in" of "x in km" says nothing, but that of "x (in)" is a unit unknown to us.
    return [
        word
        for index, word in enumerate(found, 1)
        if not _FILLER.fullmatch(word) and (word != "in" or index == len(found))
    ]


def axis_of(heading: str) -> str | None:
    """Return x, y, lat or lon, provided that every word of the heading is understood."""
    found = [word for word in _meaningful(heading) if word not in _UNITS]
    if any(_AXES.get(word) in ("lat", "lon") for word in found):
        found = [word for word in found if word not in _HEMISPHERES]
    axes = {_AXES.get(word) for word in found}
    if axes - {"x", "y"} in ({"lat"}, {"lon"}):  # as in "X (longitude)"
        axes -= {"x", "y"}
    return axes.pop() if len(axes) == 1 else None


def has_axes(headings: Sequence[str]) -> bool:
    """Say whether the headings name both coordinates."""
    axes = set(map(axis_of, headings))
    return any(axes.issuperset(pair) for pair in AXIS_PAIRS)


def hemispheres_in(text: str) -> set[str]:
    """Return the hemispheres that a text mentions, as N, S, E or W, or as the ambiguous O."""
    return {_HEMISPHERES[word] for word in words(text) if word in _HEMISPHERES}


def units_in(text: str) -> set[str]:
    """Return the units that a text mentions, as keys of `METRES_PER_UNIT` or as deg."""
    return {_UNITS[word] for word in words(text) if word in _UNITS}


def has_unknown_unit(heading: str) -> bool:
    """Say whether what follows a bracket, a slash or an axis is not understood."""
    found = _meaningful(heading)
    qualifiers = found if set(found) & set(_AXES) else []
    qualifiers += _meaningful("".join(re.split(r"[(\[/]", heading, maxsplit=1)[1:]))
    return any(word not in _UNITS and word not in _AXES for word in qualifiers)


def name_heading(headings: Sequence[str]) -> int | None:
    """Return the index of the heading that most likely stands over the users' names."""
    endings = [words(heading)[-1:] for heading in headings]
    compounds = [_NAME_COMPOUND.fullmatch(letters(heading)) for heading in headings]
    found = [endings.index((word,)) for word in _NAME_WORDS if (word,) in endings]
    found += [at for at, compound in enumerate(compounds) if compound and compound["name"]]
    found += [at for at, compound in enumerate(compounds) if compound]
    return next(iter(found), None)


def is_height(heading: str) -> bool:
    """Say whether a heading stands over a third coordinate."""
    return any(map(_HEIGHT.fullmatch, words(heading)))
