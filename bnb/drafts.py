"""Replace a file in one step, so that a kill at any moment leaves either the old one or the new one."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path


def replace_file(path: Path, parts: Iterable[bytes | memoryview]) -> None:
    """Write `parts` to a draft beside `path`, or beside the file that it links to, and then rename that."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[-100:]}.{os.getpid()}.draft")
    try:
        with draft.open("wb") as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(path: Path) -> None:
    """Remove what killed processes have left beside `path`."""
    target = Path(os.path.realpath(path))
    for draft in target.parent.glob(f".{glob.escape(target.name[-100:])}.[0-9]*.draft"):
        draft.unlink(missing_ok=True)
