"""Keep a copy of a file that is about to be replaced."""

import filecmp
from functools import partial
from itertools import count
from pathlib import Path

from bnb.atomic import replace_file
from bnb.storage.errors import TreeFileError


def back_up(path: Path) -> Path:
    """Copy `tree.jsonl` to `tree.old.jsonl`, or to `tree.old-2.jsonl` and so on if that holds something else."""
    try:
        for number in count(1):
            copy = path.with_name(f"{path.stem}.old{f'-{number}' if number > 1 else ''}{path.suffix}")
            if not copy.exists() and not copy.is_symlink():
                with path.open("rb") as file:
                    replace_file(copy, iter(partial(file.read, 2**20), b""), like=path)
                break
            if copy.is_file() and not copy.samefile(path) and filecmp.cmp(path, copy, shallow=False):
                break
    except OSError as error:
        raise TreeFileError(f"{path}: cannot keep a copy of it, so it is left as it is: {error.strerror}") from None
    return copy
