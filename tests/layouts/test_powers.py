"""Wherever a file gives the unit of its powers, they are never taken for dBm by mistake."""

import pytest

from covertuav.support.errors import InputError


def table(heading="power", unit_heading="", unit="", note=""):
    extra = [f",{unit_heading}", f",{unit}"] if unit else ["", ""]
    return f"{note}name,x,y,{heading}{extra[0]}\nP,0,0,10{extra[1]}\nQ,200,0,100{extra[1]}\n"


@pytest.mark.parametrize(
    ("heading", "more", "unit", "dbm"),
    [
        ("power", {"unit_heading": "unit", "unit": "mW"}, "mW", [10, 20]),
        ("power", {"unit_heading": "in", "unit": "kW"}, "kW", [70, 80]),
        ("power", {"note": "# All powers are in watts\n"}, "W", [40, 50]),
        ("PtW", {}, "W", [40, 50]),
    ],
)
def test_a_unit_in_doubt_is_asked_for_and_then_applied(read, heading, more, unit, dbm):
    text = table(heading, **more)
    with pytest.raises(InputError, match="`power_unit`"):
        read(text, power_column=heading)
    assert read(text, power_column=heading, power_unit=unit).power_dbm == pytest.approx(dbm)


@pytest.mark.parametrize(
    ("heading", "dbm"), [("power", [10, 100]), ("P (mW)", [10, 20]), ("power_W", [40, 50])]
)
def test_a_plain_heading_needs_no_setting(read, heading, dbm):
    assert read(table(heading), power_column=heading).power_dbm == pytest.approx(dbm)


def test_units_that_disagree_are_refused(read):
    with pytest.raises(InputError, match="in W and in mW"):
        read(table("P (mW)"), power_column="P (mW)", power_unit="W")
    with pytest.raises(InputError, match="in W and in mW"):
        read("x,y,power,unit\n0,0,1,W\n200,0,500,mW", power_column="power")
