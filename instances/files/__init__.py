"""Reading and writing instances and plans."""

from instances.files.reading import read, read_with_notes
from instances.files.writing import write

__all__ = ["read", "read_with_notes", "write"]
