import errno
import os
import tempfile
from pathlib import Path

import pytest

from tcliques.notices.errors import Error
from tcliques.output.files.whole_file import whole_file


def save(path, overwrite=False):
    with whole_file(path, overwrite) as draft:
        draft.write_text("new")


def failing(code):
    def fail(*args, **options):
        raise OSError(code, os.strerror(code))

    return fail


def test_the_file_appears_at_the_end_with_normal_permissions(tmp_path):
    path, usual = tmp_path / ("x" * 250 + ".csv"), tmp_path / "usual"
    usual.touch()
    with whole_file(path, False) as draft:
        draft.write_text("new")
        draft.with_name("journal").touch()
        assert not path.exists() and draft.suffix == ".csv"
    assert path.read_text() == "new" and path.stat().st_mode == usual.stat().st_mode
    assert set(tmp_path.iterdir()) == {path, usual}


@pytest.mark.posix
def test_overwriting_needs_force_and_keeps_links_and_permissions(tmp_path):
    path, link = tmp_path / "out", tmp_path / "link"
    path.write_text("old")
    path.chmod(0o600)
    link.symlink_to(path)
    with pytest.raises(Error, match="force=True"), whole_file(path, False):
        pytest.fail("the work began")
    save(link, overwrite=True)
    assert link.is_symlink() and path.read_text() == "new"
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    path = tmp_path / "out"
    with pytest.raises(Error, match="force=True"), whole_file(path, False) as draft:
        draft.write_text("new")
        path.write_text("theirs")
    assert path.read_text() == "theirs" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("failure", "raised", "words"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt, None),
        (OSError(errno.ENOSPC, "full"), Error, "no room"),
        (OSError(errno.EIO, "in another file"), OSError, "another file"),
    ],
)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, failure, raised, words):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(raised, match=words), whole_file(path, True) as draft:
        draft.write_text("half")
        raise failure
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("missing/out", "no folder"),
        ("pipe/out", "no folder"),
        (".", "is a folder"),
        ("pipe", "not a regular file"),
        ("x" * 300, "too long"),
    ],
)
@pytest.mark.posix
def test_unusable_targets(tmp_path, name, words):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(Error, match=words):
        save(tmp_path / name, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["pipe"]


def test_no_permission(tmp_path, monkeypatch):
    # Permission bits do not stop root, so the refusal is simulated.
    monkeypatch.setattr(tempfile, "mkdtemp", failing(errno.EACCES))
    with pytest.raises(Error, match="no permission"):
        save(tmp_path / "out")


def test_a_file_system_without_hard_links(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "hardlink_to", failing(errno.EPERM))
    save(tmp_path / "out")
    assert (tmp_path / "out").read_text() == "new"
