import numpy as np
import xarray as xr

from covertuav.storage.packing import pack, unpack

RECORDS = [
    {"reason": "", "none": "", "min_rate": np.nan, "converged": 0, "history": np.empty((0, 5))},
    {
        "reason": "Café 水",
        "none": "",
        "min_rate": 9.969209968386869e36,  # The library's default fill value
        "converged": 1,
        "history": np.empty((0, 5)),
        "position": np.arange(6.0).reshape(3, 2),
    },
]


def test_records_come_back_as_they_were_and_the_file_opens_in_xarray(tmp_path):
    pack(tmp_path / "batch.nc", RECORDS)
    first, second = unpack(tmp_path / "batch.nc", [0, 1], None)
    assert first.pop("position").shape == (0, 0)
    np.testing.assert_equal([first, second], RECORDS)
    assert list(unpack(tmp_path / "batch.nc", [1], ["reason"])) == [{"reason": "Café 水"}]
    plain = xr.load_dataset(tmp_path / "batch.nc")
    assert (plain.reason.values.tolist(), plain.position.units) == (["", "Café 水"], "m")


def test_text_that_is_no_unicode_cannot_keep_a_batch_out_of_the_store(tmp_path):
    pack(tmp_path / "batch.nc", [{"reason": "no file \udcff"}])
    assert next(unpack(tmp_path / "batch.nc", [0], None)) == {"reason": "no file \\udcff"}
