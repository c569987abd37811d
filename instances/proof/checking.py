"""Check every line of a proof, on all cores if that takes long."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from math import inf, nextafter
from multiprocessing import current_process
from time import monotonic
from typing import Any

from instances.errors import InputError, shown
from instances.models import Instance
from instances.proof.leaf import Lagrangian
from instances.proof.lines import ProofError, read_body, read_header
from instances.proof.model import KNOWN_MODELS
from instances.proof.tree import Leaf, leaves

_ALONE = 1.0  # seconds, after which further processes are worth starting
_BATCH = 0.2  # seconds of work in one task
_MOST_WORKERS = 256


def verify(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    workers: int | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> float:
    """Check the proof in the file `path`, and return what it proves: that no plan of `instance` costs less than this.

    For "infeasible" that is infinity. A proof that does not hold raises `ProofError`, and a file that cannot be read
    `InputError`. `workers` processes share the leaves, by default one per core. `progress` is called with the number of
    leaves that are checked, and the share of the file that is read.

    >>> import lotbound, pathlib, tempfile
    >>> instance = lotbound.Clsp(demand=[[20, 20]], holding_cost=1, setup_cost=60, capacity=30)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = lotbound.solve(instance, proof=pathlib.Path(folder, "proof.jsonl"))
    ...     print(result.objective, round(lotbound.verify(instance, pathlib.Path(folder, "proof.jsonl")), 6))
    120.0 120.0
    """
    if not isinstance(instance, Instance) or instance.model not in KNOWN_MODELS:
        raise InputError(f"instance: expected the data of one of {', '.join(KNOWN_MODELS)}, not {shown(instance)}")
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"path: expected the name of a file, not {shown(path)}")
    if workers is not None and (type(workers) is not int or not 1 <= workers <= _MOST_WORKERS):
        raise InputError(f"workers: must be a whole number from 1 to {_MOST_WORKERS}, not {shown(workers)}")
    try:
        with open(path, "rb") as file:
            claim, size = read_header(file, instance.fingerprint()), os.fstat(file.fileno()).st_size
            lagrangian = Lagrangian(instance)
            for done in _check_all(leaves(read_body(file), lagrangian.model), lagrangian, claim, workers):
                if progress:
                    progress(done, file.tell() / size if size else 0.0)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if claim is None:
        return inf
    return float(claim) if Fraction(repr(float(claim))) <= claim else nextafter(float(claim), -inf)


def _check_all(
    ahead: Iterator[Leaf], lagrangian: Lagrangian, claim: Fraction | None, workers: int | None
) -> Iterator[int]:
    """Yield the number of leaves that are checked, again and again."""
    began, workers = monotonic(), 1 if current_process().daemon else workers  # a pool's worker may start no others
    for done, leaf in enumerate(ahead, start=1):
        lagrangian.check(leaf, claim)
        yield done
        if workers != 1 and (spent := monotonic() - began) > _ALONE:
            break
    else:
        return

    from loky import ProcessPoolExecutor, cpu_count  # unlike multiprocessing's, it does not run the user's script again

    workers, batch_size = workers or cpu_count(), int(_BATCH * done / spent) + 1
    pool = ProcessPoolExecutor(workers, initializer=_keep, initargs=(lagrangian, claim))
    running: deque[Any] = deque()
    fault, is_read = None, False
    try:
        while running or not is_read:
            while not is_read and len(running) < 3 * workers:
                batch: list[Leaf] = []
                try:
                    batch.extend(islice(ahead, batch_size))
                except ProofError as error:  # it waits for the lines before it, so that the first to fail is named
                    fault = error
                is_read = len(batch) < batch_size
                running.append(pool.submit(_check_batch, batch))
            yield (done := done + running.popleft().result())
    finally:
        pool.shutdown(kill_workers=bool(running))
    if fault:
        raise fault


_kept: tuple[Lagrangian, Fraction | None]


def _keep(lagrangian: Lagrangian, claim: Fraction | None) -> None:
    """Run once in each worker."""
    global _kept
    _kept = lagrangian, claim


def _check_batch(batch: list[Leaf]) -> int:
    lagrangian, claim = _kept
    for leaf in batch:
        lagrangian.check(leaf, claim)
    return len(batch)
