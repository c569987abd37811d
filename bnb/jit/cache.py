"""Compiled kernels on disk. Whatever is wrong with the cache costs only the time to compile again.

Numba's own cache raises an error for a file that is cut short, or if no folder is writable. It runs damaged machine
code, and it does not read a folder that it cannot write, such as that of a shared install. Here each entry is one
file that starts with its own SHA-256, and is written atomically. Its name holds a digest of all that it was
compiled from, so several installs can share one folder. A checksum shows damage, and not forgery: whoever can write to
the folder can run code in every process that reads it.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from bnb.atomic import replace_file
from bnb.jit.fingerprint import fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_OWN_PARTS = [
    Path(__file__).with_name(name).read_bytes()
    for name in ("pipeline.py", "unsigned.py", "heartbeat.py", "callbacks.py", "bundle.py", "links.py")
]
_COMPILER = numba.__version__, np.__version__, sys.hexversion, hashlib.sha256(b"".join(_OWN_PARTS)).digest()
_LONGEST_WAIT = 120  # seconds for another process that is compiling the same kernel

failures: list[str] = []
"""For each kernel that this process compiled but could store nowhere, the reason."""


def cache_folders(source: Path) -> list[Path]:
    """Where the kernels of a source file are kept. Both folders are read, and the first that can be is written."""
    chosen = numba.config.CACHE_DIR  # from NUMBA_CACHE_DIR
    first = Path(chosen, "lotbound") if chosen else source.parent / "__pycache__"
    return [first, Path(user_cache_dir("numba", False), "lotbound")]


class KernelCache(NullCache):  # type: ignore[misc]
    """The cache of one function, with the methods that a Numba dispatcher calls. `source` is its file."""

    def __init__(self, function: Callable[..., Any], source: Path) -> None:
        self._function, self._folders = function, cache_folders(source)
        self._name = f"{source.stem}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._name_for(signature, context.codegen())
        for folder in self._folders if name else ():
            if (code := _find(folder / name, signature)[1]) is not None:
                _define_symbols(context)
                return CompileResult._rebuild(context, *code)
        return None

    def claim(self, signature: Any, context: Any, held: ExitStack, meanwhile: Callable[[], None]) -> None:
        """Wait for any process that is compiling this kernel, and keep others waiting until `held` ends."""
        from filelock import FileLock

        if name := self._name_for(signature, context.codegen()):
            with suppress(OSError, NotImplementedError):  # a timeout too
                (locks := self._folders[0] / "locks").mkdir(parents=True, exist_ok=True)
                lock = FileLock(locks / name, timeout=_LONGEST_WAIT)
                try:
                    held.enter_context(lock.acquire(blocking=False))
                except TimeoutError:
                    meanwhile()
                    held.enter_context(lock)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        name = self._name_for(signature, compiled.codegen)
        if not name or compiled.library.has_dynamic_globals:  # addresses mean nothing to another process
            return
        entry, causes = dumps((signature, compiled._reduce())), []
        for folder in self._folders:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                path = _find(folder / name, signature)[0]
                return replace_file(path, [hashlib.sha256(entry).digest(), entry])
            except OSError as error:
                causes.append(f"{folder}: {error.strerror}")
        failures.append("; ".join(causes))

    def _name_for(self, signature: Any, codegen: Any) -> str:
        """The start of the file's name for this signature on this processor; empty if the kernel cannot be kept."""
        if (code := fingerprint(self._function, signature)) is None:
            return ""
        facts = _COMPILER, codegen.magic_tuple(), str(signature), code
        return f"{self._name}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:20]}"


def _find(stem: Path, signature: Any) -> tuple[Path, Any]:
    """The file for this signature, and its code if that is there and whole.

    Signatures that print alike, as with two named tuples of one name, get files with successive numbers.
    """
    for number in count():
        stored, code = _read(path := Path(f"{stem}.{number}.nbc"))
        if code is None or stored == signature:
            break
    return path, code


def _define_symbols(context: Any) -> None:
    """Set up all that machine code can refer to: Numba's runtime, and the secrets of its hashes.

    Numba's own cache calls `refresh`, which also imports all that the compiler needs, and SciPy. That takes a second.
    """
    try:
        import_module("numba.cpython.hashing")
        import_module("numba.core.runtime.nrt").rtsys.initialize(context)
    except (ImportError, AttributeError, TypeError):  # a Numba with other internals
        context.refresh()


def _read(path: Path) -> tuple[Any, Any]:
    try:
        content = path.read_bytes()
        checksum, entry = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(entry) if hashlib.sha256(entry).digest() == checksum else (None, None)
    except Exception:  # unpickling can raise anything, say for a class that has moved
        return None, None
