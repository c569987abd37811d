"""The numbers of a planner's table, checked where they stand so that a message can name the cell."""

from typing import Any

import numpy as np

from instances.errors import InputError, shown
from instances.fields import Field, FloatArray, first_index
from instances.files.tables import names
from instances.files.tables.outline import Outline
from instances.files.tables.periods import patterns
from instances.files.tables.rules import if_empty
from instances.files.tables.sheet import Sheet
from instances.files.tables.totals import find_totals


class Block:
    """The numbers of a table, by the sheet's own rows and columns."""

    def __init__(self, sheet: Sheet, parts: Outline) -> None:
        self.sheet, self.parts, self.items, self.periods = sheet, parts, parts.items, parts.periods
        rows = parts.items + ([] if parts.capacity is None else [parts.capacity])
        columns = [*parts.fields.values(), *parts.periods]
        self._row, self._column = ({at: position for position, at in enumerate(axis)} for axis in (rows, columns))
        self._values = sheet.numbers(rows, columns, self._meaning)

    def drop_totals(self) -> None:
        sheet, header, name_column = self.sheet, self.parts.header, self.parts.item_column
        item_names = [sheet.text(row, name_column) for row in self.items]
        titles = [sheet.text(header, column) for column in self.periods]
        demand = np.nan_to_num(self._at(self.items, self.periods)).clip(-1e40, 1e40)
        is_counted = len(shapes := set(patterns(titles))) == 1 and "" not in shapes
        is_numbered = all(name.isdigit() for name in item_names)
        plain = [position for position, name in enumerate(item_names) if not names.is_total(name)]
        columns = find_totals(
            demand[plain].T, titles, "period", lambda at: sheet.place(header, self.periods[at]), is_counted
        )
        demand = np.delete(demand, columns, axis=1)
        kept = np.delete(self.periods, columns).tolist()
        capacity = 0.0 if self.parts.capacity is None else np.nan_to_num(self._at([self.parts.capacity], kept))[0]
        rows = find_totals(
            demand, item_names, "item", lambda at: sheet.place(self.items[at], name_column), is_numbered, capacity
        )
        sheet.notes += [f"left out the totals in row {self.items[at] + 1}" for at in rows]
        sheet.notes += [f"left out the totals in column {self.periods[at] + 1}" for at in columns]
        self.items, self.periods = np.delete(self.items, rows).tolist(), kept
        if not self.items or not self.periods:
            raise InputError(f"{sheet.place(header, name_column)}: the table holds nothing but totals")

    def field(self, field: Field, column: int) -> Any:
        """A column's values. One number for the whole instance may stand in any or all of its rows."""
        is_empty = np.isnan(self._at(self.items, [column])[:, 0])
        self.sheet.check_unmerged(self.items, [column])
        if is_empty.all() and field.default != "required":
            return None
        rows = self.items if field.axes or is_empty.all() else np.array(self.items)[~is_empty].tolist()
        values = self.checked(field, rows, [column])[:, 0]
        if not field.axes and (values != values[0]).any():
            place = self.sheet.place(rows[int((values != values[0]).argmax())], column)
            raise InputError(f"{place}: {field.name} is one number for all items, but this differs from the first")
        return values if field.axes else values[0]

    def checked(self, field: Field, rows: list[int], columns: list[int]) -> FloatArray:
        self.sheet.check_unmerged(rows, columns)
        self.sheet.note_hidden(rows, columns)
        values = self._at(rows, columns)
        values[np.isnan(values)] = if_empty(field)
        for faulty, cause in ((np.isnan(values), "the cell is empty, but needs a number"), *field.faults(values)):
            if faulty.any():
                at = first_index(faulty)
                row, column = rows[at[0]], columns[at[1]]
                place = f"{self.sheet.place(row, column)}, {self._meaning(row, column)}"
                raise InputError(f"{place}: {cause.format(shown(float(values[at])))}")
        return values

    def check_only_periods(self, row: int) -> None:
        for field, column in self.parts.fields.items():
            if np.nan_to_num(self._at([row], [column])).any():
                raise InputError(
                    f"{self.sheet.place(row, column)}: a capacity under {field}; it belongs under a period"
                )

    def _at(self, rows: list[int], columns: list[int]) -> FloatArray:
        return self._values[np.ix_([self._row[row] for row in rows], [self._column[column] for column in columns])]

    def _meaning(self, row: int, column: int) -> str:
        name, title = self.sheet.text(row, self.parts.item_column), self.sheet.text(self.parts.header, column)
        if column in self.parts.fields.values():
            is_capacity = names.field_resembled(name) == "capacity" and row != self.parts.capacity
            return f"{names.field_named(title)} of item {shown(name)}" + " (did you mean 'capacity'?)" * is_capacity
        subject = "capacity" if row == self.parts.capacity else f"demand of item {shown(name)}"
        return f"{subject} in period {shown(title)}"
