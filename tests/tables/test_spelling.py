import pytest
from hypothesis import given
from hypothesis import strategies as st

from covertuav.tables.spelling import is_number, parse_number


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234'567", ".", 1234567),
        ("−.5", ".", -0.5),
        ("+1,5E+02", ",", 150),
        ("1.5D2", ".", 150),
        ("１２", ".", 12),
    ],
)
def test_spellings(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize("text", ["", ".", "-", "nan", "inf", "1_0", "1,2,3", "1 23", "e5", "10²"])
def test_what_is_no_number(text):
    assert not is_number(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_reads_back_under_either_mark(value):
    assert parse_number(repr(value), ".") == value
    assert parse_number(repr(value).replace(".", ","), ",") == value
