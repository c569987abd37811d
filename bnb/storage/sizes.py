"""The largest tree record and checkpoint. Readers refuse more, and writers stop short of it."""

from bnb.storage.errors import TreeFileError

MAX_RECORD_BYTES = 16 * 2**30  # a node takes about 250
MAX_RECORD_LINE_BYTES = 64 * 2**20  # the last line holds a whole solution's quantities
MAX_RECORD_LINE_BRACKETS = 2**20  # parsing a line of empty lists takes 20 times its size
MAX_RECORD_BLANK_BYTES = 2**20  # of blank lines in a row
MAX_CHECKPOINT_BYTES = 2 * 2**30  # an open node or an ancestor takes 61
MAX_CHECKPOINT_LINE_BYTES = 512 * 2**20  # line 2 holds a whole solution

_UNITS = ((30, "GiB"), (20, "MiB"), (0, "bytes"))


class SizeError(TreeFileError):
    """A file is past one of these limits, or does not fit the memory."""


def check_size(size: int, limit: int, what: str) -> None:
    """Refuse `what`, such as `tree.jsonl: line 3`, if its size in bytes is past the limit."""
    if size > limit:
        words = next(f"{limit >> bits:,} {unit}" for bits, unit in _UNITS if not limit % 2**bits)
        raise SizeError(f"{what} is past the size limit of {words}")


def check_record_line(text: bytes, what: str) -> None:
    """Refuse a line of a tree record that is too long, or opens too many lists and objects."""
    check_size(len(text), MAX_RECORD_LINE_BYTES, what)
    if text.count(b"[") + text.count(b"{") > MAX_RECORD_LINE_BRACKETS:
        raise SizeError(f"{what} is past the limit of {MAX_RECORD_LINE_BRACKETS:,} opening brackets")


def harmless_line_bytes() -> int:
    """A line of this length passes `check_record_line`, so that a reader or a writer need not call it."""
    return min(MAX_RECORD_LINE_BYTES, MAX_RECORD_LINE_BRACKETS)
