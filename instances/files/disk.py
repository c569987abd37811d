"""Bytes to and from disk: the size limit, and atomic writes."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from instances.errors import InputError
from instances.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")  # the files of a folder that are read


def read_bytes(path: PathLike, head: int | None = None) -> bytes:
    """The content of a file or pipe, if it is within the size limit; or only its first `head` bytes."""
    try:
        with open(path, "rb") as file:
            if head:
                return file.read(head)
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            too_large = size > MAX_FILE_BYTES
            content = b"" if too_large else file.read(-1 if size else MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(f"the file is past the size limit of {MAX_FILE_BYTES // 2**20} MiB")
    return content


def check_writable(path: PathLike) -> None:
    """Refuse a path that `replacing` would fail on, without touching what is there."""
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        if not _is_stream(target):
            _new_draft(Path(os.path.realpath(target))).unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def check_outputs(source: PathLike | None, *outputs: PathLike | None) -> None:
    """Before any work, refuse outputs that cannot be written, or that would overwrite the input or each other."""
    taken = [os.path.realpath(source)] if source else []
    for path in (path for path in outputs if path is not None):
        check_writable(path)
        if (target := os.path.realpath(path)) in taken:
            raise InputError(f"{path}: is named twice, so writing it would lose data; choose another name")
        if source and os.path.dirname(target) == taken[0] and Path(target).suffix.lower() in TABLE_SUFFIXES:
            raise InputError(f"{path}: would be one of the tables that are read from {source}; write it elsewhere")
        taken.append(target)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only once it is whole.

    A file that is replaced keeps its permissions, and until then only its owner can read the draft.
    """
    try:
        if _is_stream(Path(path)):
            yield Path(path)
            return
        target = Path(os.path.realpath(path))
        draft = _new_draft(target)
        try:
            yield draft
            with draft.open("ab") as file:
                os.fsync(file.fileno())  # or a power cut could leave the name on an empty file
            _copy_permissions(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 atomically."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def _new_draft(target: Path) -> Path:
    """An empty file beside `target`. On Windows `tempfile` would try name after name in a folder that is locked."""
    draft = target.with_name(f".{os.urandom(6).hex()}.{target.name[-50:]}")
    mode = target.stat().st_mode & 0o400 | 0o200 if target.exists() else 0o666
    os.close(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode))
    return draft


def _copy_permissions(target: Path, draft: Path) -> None:
    """Give the draft the target's owner, group, mode and access list, as far as this user and this disk allow."""
    if not target.exists():
        return
    old = target.stat()
    for owner in (-1, old.st_uid) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, old.st_gid)
    with suppress(OSError):
        if draft.stat().st_gid == old.st_gid:
            shutil.copystat(target, draft)
            os.utime(draft)
        else:  # what one group was allowed is not passed on to another
            draft.chmod(old.st_mode & 0o707)


def _is_stream(path: Path) -> bool:
    """Whether this is a device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()
