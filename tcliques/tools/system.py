"""All that differs between Linux, macOS and Windows. It loads no library, so as to start fast."""

from __future__ import annotations

import errno
import os
import select
import signal
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import ctypes
    import msvcrt

    BINARY = os.O_BINARY
    HANGUP = None
    ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
else:
    import fcntl

    BINARY = 0
    HANGUP = signal.SIGHUP
    ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

WINDOWS = sys.platform == "win32"
NOTHING_TO_READ = "NUL" if WINDOWS else "/dev/null"
_LOCKED_BYTE = 1 << 30  # on Windows nobody else can read it, so it lies beyond any content


def all_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def reuse_memory() -> None:
    """Keep glibc from handing large blocks back at once, or each batch would fault them in anew."""
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            trim_threshold, mmap_threshold, arena_max = -1, -3, -8
            mallopt(trim_threshold, 128 << 20)
            mallopt(mmap_threshold, 32 << 20)
            mallopt(arena_max, 1)


def give_back_memory() -> None:
    """Have glibc hand back the holes in its heap, which pile up in a long job."""
    if sys.platform == "linux":
        import ctypes

        if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
            trim(0)


def prepare_console() -> None:
    """Have Windows write UTF-8 with plain line ends, and act on the escapes of a terminal."""
    if sys.platform == "win32":
        for stream in (sys.stdout, sys.stderr):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
            handle, mode = _handle(stream.fileno()), ctypes.c_ulong()
            if ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)):
                virtual_terminal = 4
                ctypes.windll.kernel32.SetConsoleMode(handle, mode.value | virtual_terminal)


def try_lock(descriptor: int) -> bool:
    """Lock a file until its descriptor is closed, unless someone else has. Say whether it did."""
    try:
        if sys.platform == "win32":
            _lock_byte(descriptor, msvcrt.LK_NBLCK)
        else:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def is_locked(descriptor: int) -> bool:
    """Say whether someone else has locked a file. The descriptor must be closed soon after."""
    try:
        if sys.platform == "win32":
            _lock_byte(descriptor, msvcrt.LK_NBLCK)
            _lock_byte(descriptor, msvcrt.LK_UNLCK)
        else:
            fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return True
    return False


def remove_lock(path: Path, descriptor: int) -> None:
    """Delete a locked file and close it, in such a way that no later holder's file is deleted."""
    if WINDOWS:
        os.close(descriptor)
        with suppress(OSError):  # an open file cannot be deleted, so the next holder will do it
            path.unlink()
    else:
        path.unlink(missing_ok=True)
        os.close(descriptor)


def is_in_use(failure: OSError) -> bool:
    """Say whether a file may have failed to open only because another program has it open."""
    return WINDOWS and isinstance(failure, PermissionError)


def replace_when_free(draft: Path, path: Path, seconds: float) -> bool:
    """Rename a file over another, and say whether that could be done. Windows waits for readers."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            draft.replace(path)
            return True
        except OSError as failure:
            if not is_in_use(failure):
                raise
            if time.monotonic() > deadline:
                return False
            time.sleep(0.01)


def open_to_read(path: str) -> int:
    """Return a descriptor for the bytes of a file, without waiting for the writer of a pipe."""
    if sys.platform == "win32":  # a plain open would keep others from renaming the file
        create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
        create.restype = ctypes.c_ssize_t
        read, share_everything, existing = ctypes.c_ulong(0x80000000), 7, 3
        if (handle := create(path, read, share_everything, None, existing, 0, None)) == -1:
            number = ctypes.WinError(ctypes.get_last_error()).errno or errno.EIO
            raise OSError(number, os.strerror(number), path)
        return msvcrt.open_osfhandle(handle, os.O_RDONLY | BINARY)
    return os.open(path, os.O_RDONLY | os.O_NONBLOCK)


def widen_pipe(descriptor: int) -> None:
    """Make a pipe wider where that is possible, for fewer switches between its two ends."""
    if sys.platform == "linux":
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, 1 << 20)


def is_readable(descriptor: int, seconds: float) -> bool:
    """Wait at most so long for bytes or for the end, and say whether either came."""
    if sys.platform == "win32":
        deadline, waiting = time.monotonic() + seconds, ctypes.c_ulong()
        peek, handle = ctypes.windll.kernel32.PeekNamedPipe, _handle(descriptor)
        # Peeking fails for a file and for a closed pipe, neither of which makes a read wait.
        while peek(handle, None, 0, None, ctypes.byref(waiting), None) and not waiting.value:
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.001)
        return True
    try:  # on macOS, `poll` misses the close of a named pipe
        return bool(select.select([descriptor], [], [], seconds)[0])
    except ValueError:  # the descriptor's number is too high for `select`
        poller = select.poll()
        poller.register(descriptor, select.POLLIN)
        return bool(poller.poll(seconds * 1000))


def wait_for_room(descriptor: int) -> None:
    """Wait until a pipe that does not block can take more."""
    if WINDOWS:
        time.sleep(0.001)
    else:
        select.select([], [descriptor], [])


def has_lost_its_reader(descriptor: int) -> bool:
    """Say whether the other end of a pipe is known to be closed, without writing to it."""
    if sys.platform == "win32":
        return False
    poller = select.poll()
    poller.register(descriptor, 0)
    return any(event & (select.POLLERR | select.POLLHUP) for _, event in poller.poll(0))


def is_closed_pipe(failure: BaseException) -> bool:
    """Say whether a write failed because its reader has gone. Windows calls that an invalid one."""
    if WINDOWS and isinstance(failure, OSError) and failure.errno == errno.EINVAL:
        return failure.filename is None
    return isinstance(failure, BrokenPipeError)


def with_wildcards_expanded(names: Iterable[str]) -> list[str]:
    """Do what the shells of Windows leave undone. A pattern that matches nothing stays as it is."""
    if not WINDOWS:
        return list(names)
    import glob

    found = []
    for name in names:
        pattern = name.replace("[", "[[]")  # which is a plain letter there
        matches = glob.glob(pattern) if "*" in name or "?" in name else []  # noqa: PTH207
        found += sorted(matches) or [name]
    return found


if sys.platform == "win32":

    def _handle(descriptor: int) -> ctypes.c_void_p:
        return ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))

    def _lock_byte(descriptor: int, mode: int) -> None:
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, mode, 1)
        finally:
            os.lseek(descriptor, 0, os.SEEK_SET)
