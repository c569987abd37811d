"""One field's array, from all the blocks of cells that give it."""

from collections.abc import Mapping, Sequence

import numpy as np

from instances.errors import InputError, shown
from instances.fields import AXIS_NAMES, BoolArray, Field, FloatArray, first_index
from instances.files.tables.keyed.axes import Axis
from instances.files.tables.keyed.entries import Entries
from instances.files.tables.rules import if_empty


class FieldArray:
    """A number may be given many times, as a capacity is on each item's row, but it must always be the same."""

    def __init__(self, field: Field, blocks: Sequence[Entries], axes: Mapping[str, Axis]) -> None:
        self.field, self.blocks, self.axes = field, blocks, axes
        keyed = {axis for block in blocks for axis in block.labels}
        shape = [len(axes[axis]) if axis in keyed else 1 for axis in self.field.axes]
        self.values = np.full(shape, np.nan)
        self.has_cell = np.zeros(shape, dtype=bool)
        for block in blocks:
            self._add(block)

    def fill_absent_rows(self) -> None:
        """A table with a row per item and period may leave out a row. A value that never changes holds there too."""
        if "t" in self.field.axes:
            least, most = (extreme.reduce(self.values, axis=-1, keepdims=True) for extreme in (np.fmin, np.fmax))
            self.values = np.where(~self.has_cell & (least == most), least, self.values)

    def complete(self, unused: BoolArray | bool = False) -> FloatArray:
        """The array with all of its axes. Raises `InputError` for a missing number, unless it is `unused`."""
        values = np.broadcast_to(self.values, [len(self.axes[axis]) for axis in self.field.axes])
        values = np.where(np.isnan(values), if_empty(self.field), values)
        is_missing = np.isnan(values)
        may_be_empty = is_missing & unused
        if (is_missing := is_missing & ~may_be_empty).any():
            raise self._missing(dict(zip(self.field.axes, first_index(is_missing), strict=True)))
        return np.where(may_be_empty, 0.0, values)

    def _add(self, block: Entries) -> None:
        numbers = block.numbers
        index = {axis: np.broadcast_to(self.axes[axis].positions(block), numbers.shape) for axis in block.labels}
        if self.field.name == "demand":
            self._check_once(block, index)
        if self.field.name == "initial_stock" and "t" in index:
            self._check_first_period(block, index, numbers)
        sizes = dict(zip(self.field.axes, self.values.shape, strict=True))
        shape = [size if axis in index else 1 for axis, size in sizes.items()]
        cells = np.zeros(numbers.shape, dtype=np.intp)
        for axis, size in zip(sizes, shape, strict=True):
            cells = cells * size + index.get(axis, 0)
        values, has_cell, is_given = np.full(shape, np.nan), np.zeros(shape, dtype=bool), ~np.isnan(numbers)
        values.flat[cells[is_given][::-1]] = numbers[is_given][::-1]  # so that the first one stays
        has_cell.flat[cells.ravel()] = True
        differs = np.abs(self.values - values) > 0
        differs = differs.any(axis=tuple(at for at, size in enumerate(shape) if size == 1), keepdims=True)
        is_wrong = is_given & ((values.ravel()[cells] != numbers) | np.ravel(differs)[cells])
        if is_wrong.any():
            at = first_index(is_wrong)
            where = self._where({axis: int(index[axis][at]) for axis in self.field.axes if axis in index})
            raise InputError(
                f"{block.place(*at)}: {self.field.name}{where} is given twice, and {shown(float(numbers[at]))} "
                "differs from the first"
            )
        self.values = np.where(np.isnan(values), self.values, values)
        self.has_cell = self.has_cell | has_cell

    def _check_once(self, block: Entries, index: Mapping[str, np.ndarray]) -> None:
        """Two rows of demand might be meant to add up, or one to replace the other."""
        down = [positions[:, 0] for axis, positions in index.items() if axis != block.across]
        first: dict[tuple[int, ...], int] = {}
        for row, key in enumerate(zip(*down, strict=True) if down else [()] * len(block.rows)):
            if (earlier := first.setdefault(key, row)) != row:
                where = self._where({axis: int(index[axis][row, 0]) for axis in index if axis != block.across})
                raise InputError(
                    f"{block.place(row, 0)}: demand{where} is repeated from row {block.rows[earlier] + 1}; "
                    "add the two up, or remove one"
                )

    def _check_first_period(self, block: Entries, index: Mapping[str, np.ndarray], numbers: FloatArray) -> None:
        items, is_given = index.get("i", np.zeros(numbers.shape, dtype=np.intp)), np.nan_to_num(numbers) != 0
        is_late = is_given & np.isin(items, items[np.isnan(numbers) & (index["t"] == 0)])
        if (is_late := is_late & ~np.isin(items, items[is_given & (index["t"] == 0)])).any():
            raise InputError(f"{block.place(*first_index(is_late))}: initial_stock belongs to the first period")

    def _missing(self, at: Mapping[str, int]) -> InputError:
        where = self._where({axis: at[axis] for axis in at if any(axis in block.labels for block in self.blocks)})
        for block in self.blocks:
            is_it = np.ones((len(block.rows), len(block.columns)), dtype=bool)
            for axis in at.keys() & block.labels.keys():
                is_it &= self.axes[axis].positions(block) == at[axis]
            if is_it.any():
                place = block.place(*first_index(is_it))
                return InputError(f"{place}, {self.field.name}{where}: the cell is empty, but needs a number")
        return InputError(f"{self.blocks[0].sheet.name}: there is no entry for {self.field.name}{where}")

    def _where(self, at: Mapping[str, int]) -> str:
        words = ", ".join(f"{AXIS_NAMES[axis]} {shown(self.axes[axis].labels[at[axis]])}" for axis in at)
        return f" of {words}" if words else ""
