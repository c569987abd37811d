"""The labels of each axis, in their order."""

from collections import defaultdict
from collections.abc import Sequence, Set
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from instances.errors import InputError, located, shown
from instances.fields import AXIS_NAMES
from instances.files.tables import names
from instances.files.tables.keyed.entries import Entries
from instances.files.tables.periods import first_gap, odd_one_out, pattern, time_order


class Axis:
    """The labels that the blocks in `sources` give an axis. The `others` can add only those that are `welcome`."""

    def __init__(
        self, letter: str, sources: Sequence[Entries], others: Sequence[Entries] = (), welcome: Set[str] = frozenset()
    ) -> None:
        self.letter, self.sources = letter, [block for block in sources if letter in block.labels]
        self.texts = list(dict.fromkeys(text for block in self.sources for text in block.labels[letter]))
        for block in (block for block in self.sources if block.across == letter):
            self._check_distinct(block)
        self.sources += (others := [block for block in others if letter in block.labels])
        more = {names.folded(names.label_in(text)): text for block in others for text in block.labels[letter]}
        lacking = welcome - {names.folded(names.label_in(text)) for text in self.texts}
        self.texts += [text for label, text in more.items() if label in lacking]
        self._check_spelling()
        if letter == "t" and self.texts:
            self._put_in_time_order()
        elif letter == "k" and all(text.isascii() and text.isdigit() for text in self.texts):
            self.texts.sort(key=lambda text: (len(text), text))
        self.labels = list(dict.fromkeys(map(names.label_in, self.texts)))
        self._positions = {names.folded(label): position for position, label in enumerate(self.labels)}
        self._positions |= {label: position for position, label in enumerate(self.labels)}

    def __len__(self) -> int:
        return max(len(self.labels), 1)

    @property
    def own_labels(self) -> list[str] | None:
        """`None` if they only count from 1."""
        return None if self.texts == [str(count + 1) for count in range(len(self.texts))] else self.labels

    def positions(self, block: Entries) -> np.ndarray:
        """Where each cell of `block` lies on this axis."""
        texts, found = block.labels[self.letter], {}
        for text in dict.fromkeys(texts):
            label = names.label_in(text)
            found[text] = self._positions.get(label, self._positions.get(names.folded(label)))
            if found[text] is None:
                place, kind = block.label_place(self.letter, texts.index(text)), AXIS_NAMES[self.letter]
                known = ", ".join(map(shown, self.labels[:4])) + ", ..." * (len(self.labels) > 4) or "none by name"
                raise InputError(f"{place}: unknown {kind} {shown(label)}; the demand has {known}")
        positions = np.array([found[text] for text in texts], dtype=np.intp)
        return positions[None, :] if block.across == self.letter else positions[:, None]

    def place(self, text: str) -> str:
        block = next(block for block in self.sources if text in block.labels[self.letter])
        return block.label_place(self.letter, block.labels[self.letter].index(text))

    def check_unbroken(self, is_sparse: bool) -> None:
        """A table that leaves out rows without demand may have left out a whole period, with its holding cost."""
        if (gap := first_gap(self.texts)) is not None and not any(map(names.forced, self.texts)):
            words = f"there is no period between {shown(self.texts[gap - 1])} and {shown(self.texts[gap])}"
            if is_sparse:
                raise InputError(
                    f"{self.place(self.texts[gap])}: {words}; give a missing period a row, even if it has no demand, "
                    "or if none is missing, give every item a row in every period"
                )
            self.sources[0].sheet.notes.append(words)

    def _check_distinct(self, block: Entries) -> None:
        first: dict[str, int] = {}
        for position, text in enumerate(block.labels[self.letter]):
            if first.setdefault(names.label_in(text), position) != position:
                place = block.label_place(self.letter, position)
                raise InputError(f"{place}: the {AXIS_NAMES[self.letter]} {shown(text)} is repeated")

    def _check_spelling(self) -> None:
        """`Bolts` in one row and `bolts` in another would be two items, each with part of the demand."""
        first: dict[str, str] = {}
        for text in self.texts:
            if (other := first.setdefault(names.folded(text), text)) != text and not names.forced(text):
                raise InputError(f"{self.place(text)}: {shown(text)} is also spelt {shown(other)}; use one spelling")

    def _put_in_time_order(self) -> None:
        if any(names.forced(text) is not None for text in self.texts):
            return
        if (odd := odd_one_out(self.texts)) is not None:
            raise InputError(
                f"{self.place(self.texts[odd])}: {shown(self.texts[odd])} is unlike the other periods; "
                "correct or remove it, or if it is a period, write period: before its name"
            )
        listed = self._listed_order()
        texts = listed or self.texts
        with located(self.place(texts[0])):
            ordered = [texts[position] for position in time_order(texts)]
            if not listed and not (pattern(texts[0]) and ordered == [texts[-1 - at] for at in time_order(texts[::-1])]):
                raise InputError("neither the rows nor the names show the order of the periods; list all for one item")
        if ordered != texts:
            self.sources[0].sheet.notes.append("put the periods in the order of time")
        self.texts = ordered

    def _listed_order(self) -> list[str] | None:
        """The one order that agrees with the rows of every item, or with the rows as a whole if they go by period."""
        runs: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for block in self.sources:
            others = [labels for axis, labels in block.labels.items() if axis not in ("t", block.across)]
            texts = block.labels["t"]
            if block.across == "t" or sum(one != other for one, other in pairwise(texts)) + 1 == len(self.texts):
                return self.texts
            for text, *key in zip(texts, *others, strict=True):
                runs[tuple(key)].append(text)
        sorter = TopologicalSorter[str](dict.fromkeys(self.texts, ()))
        for text, later in {pair for run in runs.values() for pair in pairwise(dict.fromkeys(run))}:
            sorter.add(later, text)
        order: list[str] = []
        with suppress(CycleError):
            sorter.prepare()
            while len(ready := sorter.get_ready()) == 1:
                order += ready
                sorter.done(*ready)
        return order if len(order) == len(self.texts) else None
