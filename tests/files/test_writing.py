from pathlib import Path

import pytest

from mortality_xl import MortalityError, read
from mortality_xl.files.writing import csv_text, write_file


def test_labels_that_look_like_formulas_stay_text_and_read_back(tmp_path):
    rows = [["label", "value"], ["=1+1", -0.5], ["-2", 0.1 + 0.2], ['@a,"b"', None]]
    assert csv_text(rows).splitlines()[1] == "'=1+1,-0.5"
    (tmp_path / "a.csv").write_text(csv_text(rows))
    assert read(tmp_path / "a.csv") == rows


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "in use")

    (tmp_path / "a.csv").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(MortalityError, match="close the file"):
        write_file(tmp_path / "a.csv", b"new", overwrite=True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
