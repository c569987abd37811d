"""Replace a file in one step, so that a kill at any moment leaves either the old one or the new one."""

import glob
import hashlib
import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

_LONGEST_NAME = 200  # bytes; file systems allow 255


def replace_file(path: Path, parts: Iterable[bytes | memoryview], like: Path | None = None) -> None:
    """Write `parts` to a temporary file, the *draft*, beside `path` or the file that it links to. Then rename that.

    The new file has the owner and the mode of the one that it replaces, or of the file `like`.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(_draft_name(target, str(os.getpid())))
    old = (like or target).stat() if (like or target).exists() else None
    try:
        draft.unlink(missing_ok=True)
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if old else 0o666)) as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        if old:
            _copy_rights(old, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(path: Path) -> None:
    """Remove what killed processes have left beside `path`."""
    target = Path(os.path.realpath(path))
    for draft in target.parent.glob(glob.escape(_draft_name(target, "\0")).replace("\0", "[0-9]*")):
        process = draft.name.split(".")[-2]
        if draft.name == _draft_name(target, process):  # the pattern for `run` also fits the drafts of `run.2`
            with suppress(OSError):
                draft.unlink()


def _draft_name(target: Path, process: str) -> str:
    name = os.fsencode(target.name)
    return f".{target.name if len(name) <= _LONGEST_NAME else hashlib.sha256(name).hexdigest()}.{process}.draft"


def _copy_rights(old: os.stat_result, draft: Path) -> None:
    """If the old group cannot be kept, the new one gets no more than everybody had."""
    mode = stat.S_IMODE(old.st_mode)
    if hasattr(os, "chown"):
        for owner in (-1, old.st_uid):
            with suppress(OSError):
                os.chown(draft, owner, old.st_gid)
        if draft.stat().st_gid != old.st_gid:
            mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    with suppress(OSError):  # some file systems have no modes
        draft.chmod(mode)
