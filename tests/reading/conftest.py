from itertools import count

import pytest


@pytest.fixture(autouse=True)
def _endless_grace(monkeypatch):
    """A live reader never gives up on a doubt just because the machine is busy."""
    monkeypatch.setattr("tcliques.reading.live_reader.GRACE", 3600)


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a new file and gives its path."""
    numbers = count(1)

    def write(content, name=None):
        path = tmp_path / (name or f"{next(numbers)}.csv")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
