import gzip
import os

import pytest

from balpack import BalpackError, LimitError
from balpack.core import files


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="a.json"):
        files.write_atomic(path, b"new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_gzip_is_written_by_name_and_read_by_content(tmp_path):
    files.write_atomic(tmp_path / "a.gz", b"[1]")
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == b"[1]"
    assert files.read_json((tmp_path / "a.gz").rename(tmp_path / "b")) == [1]


def test_the_size_limit_holds_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1000)
    files.write_atomic(tmp_path / "a.gz", b" " * 2000)
    with pytest.raises(LimitError, match="unpacked"):
        files.read_bytes(tmp_path / "a.gz")


@pytest.mark.parametrize(
    ("text", "message"),
    [(b"[" * 99 + b"]" * 99, "nests"), (b'{"a":1,"a":2}', "repeats a key"), (b"[1,", "not valid")],
)
def test_bad_json(text, message):
    with pytest.raises(BalpackError, match=message):
        files.parse_json(text, "it")
