"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tcliques.notices.errors import Error
from tcliques.tools.permissions import copy_permissions

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def whole_file(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a path to create, which becomes `path` if the block succeeds.

    It has the name of `path`, in a hidden folder beside it that is removed in any case, with
    whatever journals the writer left there. A symbolic link is written through.
    """
    target = Path(os.path.realpath(path))
    with _explained(path):
        _check_target(path, overwrite)
        folder = tempfile.TemporaryDirectory(
            prefix=".tcliques-", dir=target.parent, ignore_cleanup_errors=True
        )
    with folder:
        draft = Path(folder.name, path.name)
        try:
            yield draft
        except OSError as error:
            if error.errno in _NO_ROOM or folder.name in str(error):
                raise _explanation(path, error) from error
            raise
        with _explained(path):
            _check_target(path, overwrite)
            _put_in_place(draft, target, overwrite)


def _check_target(path: Path, overwrite: bool) -> None:
    if path.is_dir():
        raise Error(f"{path} is a folder.", "Give the name of a file.")
    if path.exists() and not path.is_file():
        raise Error(f"{path} is not a regular file.", "Give the name of a file.")
    if path.exists() and not overwrite:
        raise FileExistsError(errno.EEXIST, "File exists")


def _put_in_place(draft: Path, target: Path, overwrite: bool) -> None:
    with draft.open("rb+") as stream:  # Windows flushes only what is open for writing
        os.fsync(stream.fileno())
    if not overwrite:
        try:
            # Unlike a rename, this fails if another process has just taken the name.
            return target.hardlink_to(draft)
        except FileExistsError:
            raise
        except OSError:
            pass  # the file system has no hard links
    elif target.exists():
        copy_permissions(target, draft)
    draft.replace(target)
    return None


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _explanation(path, error) from error


def _explanation(path: Path, error: OSError) -> Error:
    if error.errno == errno.EEXIST:
        return Error(
            f"{path} already exists.", "Add `--force` to overwrite it, or give another name."
        )
    if error.errno in (errno.ENOENT, errno.ENOTDIR) and not path.parent.is_dir():
        return Error(f"There is no folder {path.parent}.", "Create it, or give another path.")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return Error(f"You have no permission to write {path}.", "Choose another folder.")
    reason = os.strerror(error.errno) if error.errno else str(error)
    if error.errno in _NO_ROOM:
        return Error(f"There is no room for {path}: {reason}.", "Free space, or use another disk.")
    return Error(f"Cannot write {path}: {reason}.", "Give another path.")
