"""Bytes to and from disk: the size limit, and atomic writes."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from instances.errors import InputError
from instances.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]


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
            tempfile.TemporaryFile(dir=Path(os.path.realpath(target)).parent).close()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def check_outputs(source: PathLike | None, *outputs: PathLike | None) -> None:
    """Before any work, refuse outputs that cannot be written, or that would overwrite the input or each other."""
    taken = [os.path.realpath(source)] if source else []
    for path in (path for path in outputs if path is not None):
        check_writable(path)
        if (target := os.path.realpath(path)) in taken:
            raise InputError(f"{path}: is named twice, so writing it would lose data; choose another name")
        taken.append(target)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only once it is whole."""
    try:
        if _is_stream(Path(path)):
            yield Path(path)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{os.getpid()}.{target.name[-100:]}")
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 atomically."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def _is_stream(path: Path) -> bool:
    """Whether this is a device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()
