"""Reading and writing instances."""

from pathlib import Path

from instances.errors import InputError, located
from instances.files.disk import PathLike, decode, read_bytes, write_text
from instances.files.json_instance import format_json, parse_json
from instances.files.trigeiro import looks_like_trigeiro, parse_trigeiro
from instances.models import Instance

__all__ = ["read", "write"]


def read(path: PathLike) -> Instance:
    """Read an instance. The content tells the format: lotbound's JSON, or Trigeiro's.

    Raises `InputError`, with the file, the place and the cause, if the file cannot be used.
    """
    name = Path(path).stem.encode("utf-8", "replace").decode()
    with located(path):
        text = decode(read_bytes(path))
        if not text.strip():
            raise InputError("the file is empty")
        if text.lstrip().startswith(("{", "[")):
            return parse_json(text, name)
        if looks_like_trigeiro(text):
            return parse_trigeiro(text, name)
        raise InputError("line 1: neither a JSON instance nor a Trigeiro file")


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON. `read` gives back an equal one."""
    write_text(path, format_json(instance))
