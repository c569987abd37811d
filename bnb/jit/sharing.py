"""Several processes that compile into one cache. Each kernel is compiled by the first that needs it."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any


class _Help:
    """The helpers of one block of code."""

    def __init__(
        self, module: str = "", jobs: Sequence[Sequence[str]] = (), chore: Callable[[], None] | None = None
    ) -> None:
        self._module, self._jobs, self._chore = module, jobs, chore
        self._helpers: list[subprocess.Popen[bytes]] = []

    def start(self) -> None:
        from loky import cpu_count

        jobs, self._jobs = self._jobs, ()
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        for job in jobs[: cpu_count() - 1] if jobs and sys.executable else ():
            with suppress(OSError):
                words = [sys.executable, "-P", "-m", self._module, *job]
                self._helpers.append(subprocess.Popen(words, env=environment, **pipes))

    def meanwhile(self) -> None:
        chore, self._chore = self._chore, None
        if chore:
            chore()

    def end(self) -> None:
        for helper in self._helpers:
            with helper:
                helper.kill()


_help: ContextVar[_Help | None] = ContextVar("help", default=None)


def compile_in_turns(dispatcher: Any) -> None:
    """Let a Numba function wait for another process that is compiling it. Its cache must be in place already."""
    cache, held = getattr(dispatcher, "_cache", None), ExitStack()
    if cache is None or not hasattr(cache, "claim"):
        return
    load, compile_for = cache.load_overload, dispatcher.compile

    def load_or_claim(signature: Any, context: Any) -> Any:
        if (compiled := load(signature, context)) is not None:
            return compiled
        own = _help.get() or _Help()
        own.start()
        cache.claim(signature, context, held, own.meanwhile)
        return load(signature, context)

    def compile_and_release(signature: Any) -> Any:
        with held:
            return compile_for(signature)

    cache.load_overload, dispatcher.compile = load_or_claim, compile_and_release


@contextmanager
def helped(module: str, jobs: Sequence[Sequence[str]], chore: Callable[[], None] | None = None) -> Iterator[None]:
    """Once this block misses a kernel, run `python -m module *job` for as many `jobs` as there are further cores.

    The `chore` is done in place of the first wait for a helper. The helpers end with the block, or with this process.
    One that fails costs only the time that it would have saved. Of nested blocks, the outermost counts.
    """
    own = _Help(module, jobs, chore)
    token = _help.set(_help.get() or own)
    try:
        yield
    finally:
        _help.reset(token)
        own.end()


def end_with_parent() -> None:
    """In a helper: exit when its standard input closes, as every system has it do when the parent dies."""
    from threading import Thread

    def watch() -> None:
        os.read(0, 1)
        os._exit(0)

    Thread(target=watch, daemon=True).start()
