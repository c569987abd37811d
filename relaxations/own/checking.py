"""Try a block on many questions, and show a small one that it answers wrongly."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from bnb.node import FloatArray, IntArray
from instances.errors import InputError, shown
from instances.generators.arguments import check_whole
from relaxations.own.block import Block, BlockError
from relaxations.own.calls import Calls
from relaxations.own.constraints import spelt
from relaxations.own.guard import SLACK

_NEIGHBOURS = 6  # of each question


class _Question(NamedTuple):
    price: FloatArray
    lower: IntArray
    upper: IntArray
    rival: FloatArray | None = None  # one of the block's own patterns


def check_block(block: Block, trials: int = 300, seed: int = 0) -> None:
    """Ask `block` at seeded prices and ranges. Raises `BlockError` with a small case where its answer must be wrong:

    the pattern breaks its ranges, the cost is not `price @ pattern`, or another of its own patterns is cheaper. Any
    `penalties`, `check` and `constraints` must agree with those answers. A pattern that it never gives cannot be
    missed.

    >>> def ignores_ranges(data, price, lower, upper, pattern):
    ...     pattern[:] = price < 0
    ...     return price @ pattern
    >>> check_block(Block([1, 1], ignores_ranges))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    relaxations.own.block.BlockError: block 0: its pattern breaks a range: x[...] is 0, but must be a whole number ...
    """
    if not isinstance(block, Block):
        raise InputError(f"block: expected a Block, not {shown(block)}")
    check_whole("trials", trials, 1)
    check_whole("seed", seed, 0)
    calls, random = Calls([block]), np.random.default_rng(seed)
    asked, patterns = list[_Question](), list[FloatArray]()
    for trial in range(trials):
        for question in _questions(block, trial, patterns, random):
            asked.append(question)
            if (pattern := _answer_or_shrink(calls, question)) is not None:
                patterns.append(pattern)
    if not patterns:
        return
    known = np.unique(patterns, axis=0)
    for question in asked:
        fits = ((known[:, : block.whole] >= question.lower) & (known[:, : block.whole] <= question.upper)).all(axis=1)
        if fits.any():
            _answer_or_shrink(
                calls, question._replace(rival=known[np.where(fits, known @ question.price, inf).argmin()])
            )


def _questions(
    block: Block, trial: int, patterns: list[FloatArray], random: np.random.Generator
) -> Iterator[_Question]:
    """One question, and then some that differ from it in one range or a little in price. Their answers compete."""
    width, most = len(block.cost), block.upper[: block.whole].astype(np.int32)
    noise = random.normal(size=width)
    kinds = (3 * noise).round(), noise, -np.abs(noise), block.cost + noise * np.abs(block.cost).max(), noise * 1e4
    price = kinds[trial % len(kinds)] * (random.random(width) < random.choice([0.3, 1, 1]))
    price = np.where(block.only_limited, np.abs(price), price)
    ends = np.sort(random.integers(0, most, (2, block.whole), endpoint=True), axis=0)
    if patterns and random.random() < 0.7:  # most other ranges leave no pattern
        inside = patterns[random.integers(len(patterns))][: block.whole]
        ends = np.array([np.minimum(ends[0], inside), np.maximum(ends[1], inside)])
    is_narrowed = random.random(block.whole) < random.choice([0, 0.1, 0.5, 1])
    lower, upper = np.where(is_narrowed, ends, [0 * most, most]).astype(np.int32)
    yield _Question(price, lower, upper)
    for _ in range(_NEIGHBOURS):
        if (free := np.flatnonzero(lower < upper)).size and random.random() < 0.7:
            quantity, fixed = random.choice(free), np.array([lower, upper])
            fixed[:, quantity] = random.integers(lower[quantity], upper[quantity], endpoint=True)
            yield _Question(price, *fixed)
        else:
            yield _Question(price * random.uniform(0.5, 1.5, width), lower, upper)


def _answer_or_shrink(calls: Calls, question: _Question) -> FloatArray | None:
    with suppress(BlockError):
        return _answer(calls, question)
    block = calls.given[0]
    plain = {"price": np.zeros(len(block.cost)), "lower": np.zeros(block.whole), "upper": block.upper[: block.whole]}
    for part, values in plain.items():
        for at, value in enumerate(values):
            (changed := getattr(question, part).copy())[at] = value
            question = _if_wrong(calls, question._replace(**{part: changed}), question)
    for steps in (1000, 100, 9, 3, 1):
        rounded = (steps * question.price / (np.abs(question.price).max() or 1)).round() + 0.0
        question = _if_wrong(calls, question._replace(price=rounded), question)
    _answer(calls, question)
    calls.refuse(0, "its answer to one question changes from call to call", *question[:3])


def _if_wrong(calls: Calls, simpler: _Question, otherwise: _Question) -> _Question:
    try:
        _answer(calls, simpler)
    except BlockError:
        return simpler
    return otherwise


def _answer(calls: Calls, question: _Question) -> FloatArray | None:
    """The block's pattern, if it has one. Raises `BlockError` for any fault."""
    block, (price, lower, upper, rival) = calls.given[0], question
    calls.recall(0, rival)
    cost, pattern = calls.cheapest(0, price, lower, upper)
    if cost == inf:
        return None
    if block.check is not None and not block.check(block.data, pattern.copy()):
        calls.refuse(0, f"its check refuses its pattern {calls.in_words(0, pattern)}", price, lower, upper)
    if (own := block.constraints) is not None:
        for row in own.broken(pattern, own.sizes(block.upper), np.arange(len(pattern)) < block.whole)[:1]:
            words = calls.in_words(0, pattern)
            calls.refuse(0, f"its pattern {words} breaks row {row} of its constraints", price, lower, upper)
    if block.penalties is not None and rival is None:
        _check_penalties(calls, question, pattern)
    return pattern


def _check_penalties(calls: Calls, question: _Question, pattern: FloatArray) -> None:
    price, lower, upper, _ = question
    penalties = calls.penalties(0, price, lower, upper)
    for quantity in np.flatnonzero(lower < upper):
        side, ranges = int(pattern[quantity] == lower[quantity]), np.array([lower, upper])
        ranges[1 - side, quantity] += 1 if side else -1
        cost, other = calls.cheapest(0, price, *ranges)
        if penalties[side, quantity] > cost + SLACK * np.abs(price) @ np.maximum(pattern, other):
            claim = f"its penalty {('lowered', 'raised')[side]}[{quantity}] is {spelt(penalties[side, quantity])}"
            calls.refuse(0, f"{claim}, but its pattern {calls.in_words(0, other)} costs {spelt(cost)}", *question[:3])
