"""Runs that write a proof, and have it checked."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import lotbound
from bnb.record.trace import finite
from experiments.grid.strategies import Strategy
from instances.errors import located, shown
from lotbound.models import MODELS
from lotbound.presets import assemble
from lotbound.proving.strategy import proving


def check_can_prove(strategies: Iterable[Strategy]) -> None:
    """Raise `InputError` for a strategy of ours that gives no proof."""
    for label, strategy in {strategy.label: strategy for strategy in strategies if not strategy.peer}.items():
        with located(f"strategy {shown(label)}"):
            proving(partial(assemble, MODELS["clsp"], **strategy.options))


def solve_and_verify(solve: Callable[..., "lotbound.Result"]) -> tuple["lotbound.Result", dict[str, Any]]:
    """The result of `solve(proof=...)`, and the fields of its row that tell of the proof, which is not kept."""
    with TemporaryDirectory() as folder:
        result, began = solve(proof=(path := Path(folder, "proof.jsonl"))), perf_counter()
        if not path.exists():
            raise OSError("; ".join(result.warnings))
        verdict: dict[str, Any] = {"verified": True, "proof_bytes": path.stat().st_size}
        try:
            verdict["proved_bound"] = finite(lotbound.verify(result.instance, path, workers=1))
        except lotbound.ProofError as error:
            verdict |= {"verified": False, "message": str(error)}
        else:
            if result.warnings:  # it holds, but for less than the result's bound
                verdict |= {"verified": False, "message": result.warnings[0].removeprefix(f"{path}: ")}
        return result, verdict | {"verify_seconds": perf_counter() - began}
