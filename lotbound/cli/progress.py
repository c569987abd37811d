"""What a person sees on standard error while the search runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from rich.live import Live
from rich.text import Text

from bnb import Search
from bnb.jit.cache import failures
from lotbound.cli.console import err, number, percent, say


class Progress:
    """An observer. On a terminal it keeps one line up to date; elsewhere it prints one every few seconds."""

    def __init__(self) -> None:
        self._live = Live(console=err, auto_refresh=False, redirect_stdout=False) if err.is_terminal else None
        self._interval = 0.2 if self._live else 5.0
        self._due = 0.2 if self._live else 1.0

    def tick(self, search: Search) -> None:
        if search.clock.seconds() >= self._due:
            self._due = search.clock.seconds() + self._interval
            self._show(search)

    def finish(self, search: Search) -> None:
        self._show(search)
        self.close()

    def close(self) -> None:
        """Give the terminal its cursor back."""
        if self._live:
            self._live.stop()

    def _show(self, search: Search) -> None:
        line = (
            f"{search.clock.seconds():.1f} s  nodes {search.nodes:,} ({len(search.frontier):,} open)  "
            f"incumbent {number(search.objective)}  bound {number(search.bound)}  gap {percent(search.gap)}"
        )
        if self._live:
            self._live.start()
            self._live.update(Text(line), refresh=True)
        else:
            say(line, err)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when its cache has no entry."""

    has_spoken = False

    def on_start(self, _: Any) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            say("First run: compiling the kernels. This takes up to a minute, and is then cached.", err)

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """An observer to pass to `solve`, and a notice if compiling turns out to be needed."""
    progress = Progress()
    try:
        with event.install_listener("numba:compile", _CompileNotice()):
            yield progress
    finally:
        progress.close()
        if failures:
            say(f"warning: the kernels cannot be stored ({failures[0]}); set NUMBA_CACHE_DIR to keep them", err)
