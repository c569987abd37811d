"""What a person sees on standard error while the kernels compile and the search runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from numba.core import event
from rich.live import Live
from rich.text import Text

from bnb import Search, Status
from bnb.jit.cache import failures
from bnb.jit.interpreting import is_interpreting
from lotbound.cli.console import err, number, percent, say


class StatusLine:
    """On a terminal, one line that is kept up to date. Elsewhere, a new line each time, and so less often."""

    def __init__(self) -> None:
        self._live = Live(console=err, auto_refresh=False, redirect_stdout=False) if err.is_terminal else None
        self.interval = 0.2 if self._live else 5.0

    def show(self, text: str) -> None:
        if self._live:
            self._live.start()
            self._live.update(Text(text), refresh=True)
        else:
            say(text, err)

    def close(self) -> None:
        """Leave the line as it is, and give the terminal its cursor back."""
        if self._live:
            self._live.stop()


class Progress:
    """An observer that shows the time, the nodes and the gap."""

    only_displays = True  # so a search that it watches may start again (see `lotbound.first_run.plain_python`)

    def __init__(self, line: StatusLine) -> None:
        self._line, self._due = line, 0.0

    def start(self, search: Search) -> None:
        self._due = min(self._line.interval, 1.0)

    def tick(self, search: Search) -> None:
        if search.clock.seconds() >= self._due:
            self._due = search.clock.seconds() + self._line.interval
            self._show(search)

    def finish(self, search: Search) -> None:
        self._show(search)
        self._line.close()
        if is_interpreting() and search.status is not Status.TIME_LIMIT:
            say("This ran in plain Python. After `lotbound compile`, such a run is many times faster.", err)

    def _show(self, search: Search) -> None:
        self._line.show(
            f"{search.clock.seconds():.1f} s  nodes {search.nodes:,} ({len(search.frontier):,} open)  "
            f"incumbent {number(search.objective)}  bound {number(search.bound)}  gap {percent(search.gap)}"
        )


class _Compiling(event.Listener):  # type: ignore[misc]
    """Hears of each function that Numba compiles: a kernel that its cache lacks, and inside that the kernel's steps."""

    def __init__(self, line: StatusLine) -> None:
        self._line, self._began, self._due = line, 0.0, 0.0
        self._depth, self._kernel, self._functions = 0, "", 0

    def on_start(self, news: Any) -> None:
        if not self._began:
            self._began = perf_counter()
            self._due = self._began + self._line.interval
            say("First run: compiling the kernels that it needs. They are kept for later runs.", err)
        if not self._depth:
            self._kernel = news.data["dispatcher"].py_func.__name__.strip("_")
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._depth, self._functions = self._depth - 1, self._functions + 1
        if (now := perf_counter()) >= self._due:
            self._due = now + self._line.interval
            self._line.show(f"compiling {self._kernel}: {self._functions} functions after {now - self._began:.0f} s")


@contextmanager
def showing_compiling() -> Iterator[StatusLine]:
    """Inside this block, whatever Numba has to compile is shown on a line."""
    line = StatusLine()
    try:
        with event.install_listener("numba:compile", _Compiling(line)):
            yield line
    finally:
        line.close()


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """An observer to pass to `solve`. Its line shows the compiling too, if that turns out to be needed."""
    try:
        with showing_compiling() as line:
            yield Progress(line)
    finally:
        if failures:
            say(f"warning: the kernels cannot be stored ({failures[0]}); set NUMBA_CACHE_DIR to keep them", err)
