"""A file past a limit is refused for that, and never as damaged."""

import zipfile

import pytest

from engine import InputError, load_line
from engine.recorded.logbook import content


@pytest.mark.parametrize(
    ("read", "limit"), [(load_line, 10), (lambda path: content(path.name, path), 100)]
)
def test_a_large_zip_is_refused_with_its_size(tmp_path, read, limit):
    with (path := tmp_path / "logs.zip").open("wb") as file:
        # The gap takes no room on disk.
        file.write(b"PK\x03\x04")
        file.seek(105 * 2**20 - 1000)
        with zipfile.ZipFile(file, "w") as package:
            package.writestr("log.csv", "time,speed")
    with pytest.raises(InputError, match=f"larger than the limit of {limit} MB, at 105 MB"):
        read(path)
