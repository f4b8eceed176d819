"""Giving a new file the permissions of the file that it stands beside, or replaces."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from pathlib import Path

from tcliques.tools import system


def copy_owner(model: Path, path: Path) -> bool:
    """Give `path` the owner and the group of `model` as far as we may. Say whether it has both."""
    wanted = model.stat()
    if not system.WINDOWS:
        for user, group in ((-1, wanted.st_gid), (wanted.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, user, group, follow_symlinks=False)
    given = path.stat()
    return (given.st_uid, given.st_gid) == (wanted.st_uid, wanted.st_gid)


def copy_permissions(model: Path, path: Path) -> None:
    """Copy the owner, the group, the mode and any access list, as far as we may."""
    with suppress(OSError):  # some file systems have no modes
        shutil.copystat(model, path)
        os.utime(path)
    copy_owner(model, path)


def create_like(model: Path, path: Path) -> None:
    """Make an empty file with the permissions of `model`, unless there is a file already.

    Whoever goes on to open it will hear of any trouble.
    """
    with suppress(OSError):
        path.touch(0o600, exist_ok=False)
        copy_permissions(model, path)
        path.chmod(path.stat().st_mode | 0o600)
