import codecs
import os

import pytest

from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_FILE_BYTES
from covertuav.tables import read_text

TEXT = "name: Café Mühle\nx: 1\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "input.txt"


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
        *(TEXT.encode(name) for name in ["utf-16-le", "utf-16-be"]),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
    ],
)
def test_unicode_and_line_ends_need_no_setting(path, data, caplog):
    path.write_bytes(data)
    assert read_text(path) == TEXT
    assert not caplog.text


def test_western_text_is_read_with_a_warning(path, caplog):
    path.write_bytes(TEXT.encode("cp1252"))
    assert read_text(path) == TEXT
    assert "line 1" in caplog.text
    assert "`encoding`" in caplog.text


@pytest.mark.parametrize(("name", "encoding"), [("东门", "gbk"), ("Москва", "cp1251")])
def test_other_scripts_need_the_encoding(path, name, encoding):
    path.write_bytes(f"x\n{name}".encode(encoding))
    with pytest.raises(InputError, match=r"line 2.*`encoding`"):
        read_text(path)
    assert read_text(path, encoding) == f"x\n{name}"


def test_a_byte_order_mark_outranks_the_setting(path):
    path.write_bytes(TEXT.encode("utf-8-sig"))
    assert read_text(path, "gbk") == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"x: 1\ny: \x002\n", "line 2.*control character"),
        (TEXT.encode() + b"caf\xe9", "line 3.*neither UTF-8"),
        (TEXT.encode("utf-16")[:-1], "not utf-16 text"),
    ],
)
def test_bad_contents_are_named(path, data, message):
    path.write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(path)


def test_bad_paths_are_named(path):
    with pytest.raises(InputError, match=r"input\.txt: no such file"):
        read_text(path)
    with pytest.raises(InputError, match="folder"):
        read_text(path.parent)
    with pytest.raises(InputError, match="cannot be read"):
        read_text(path.with_name("x" * 300))
    path.touch()
    os.truncate(path, MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="the limit is"):
        read_text(path)
