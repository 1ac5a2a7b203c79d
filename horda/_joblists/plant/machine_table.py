"""A table of machines, with their work centres, their hours and their state. Or just a table of shifts."""

import re
from collections import Counter
from dataclasses import replace
from datetime import time

from horda._joblists.findings import Findings
from horda._joblists.listing import items_as_text, pairs_as_texts
from horda._joblists.options import ReadOptions
from horda._joblists.plant.plant import Plant, Statements
from horda._joblists.plant.tables import CENTRE, COUNT, MACHINE, Fields
from horda._joblists.roles import words
from horda._joblists.shop.choices import BETWEEN_MACHINES
from horda._joblists.table import Cell, Column, Grid, Row, as_text, first_spellings, is_nothing, squash
from horda._joblists.values.numbers import is_whole
from horda._model.machines import MOST_MACHINES

_FIELDS = {
    "machines": f"{MACHINE}|machines|name|id",
    "work centres": CENTRE,
    "counts": COUNT,
    "hours": "(working|opening|open|shift)?hours|shifts|calendar|schedule|arbeitszeit(en)?|horaires?|horario",
    "days": "(week|working|work)?days?|dayofweek|wochentag|tag|jour",
    "starts": "(shift)?(start|begin|from|opens?)(time)?|von|beginn",
    "ends": "(shift)?(end|to|until|closes?)(time)?|bis|ende",
    "states": "(machine)?(status|state)|available|active|inservice|zustand",
    "when they are free": "(free|available|ready)(from|at)|(busy|down)until|nextavailable|freiab",
    "what they are set up for": "setupfor|lastran|gerustetfur"
    "|(current|last|loaded|initial)(type|setup|colou?r|product|mou?ld|tool|family|material)",
}
_NEEDS = "a table of machines needs a column such as Machine"


def read_machines(grid: Grid, options: ReadOptions, plant: Plant, findings: Findings) -> ReadOptions:
    """Return the options with the machines' names, and with each work centre as an alias of its members."""
    if grid.delimiter == " " and grid.rows and len(grid.rows[0].cells) == 1:
        grid = grid._replace(rows=[Row(row.number, [row.text]) for row in grid.rows], delimiter=None)
    is_list = bool(grid.rows) and all(len(row.filled) == 1 for row in grid.rows)
    if is_list and not re.fullmatch(f"{_FIELDS['machines']}|{CENTRE}", squash(grid.rows[0].text)):
        rows = [Row(0, ["Machine"]), *(Row(row.number, row.filled) for row in grid.rows)]
        grid = grid._replace(rows=rows, delimiter=None)
    fields = Fields.of(grid, _FIELDS, options, findings, _NEEDS)
    names, centres = fields.take("machines"), fields.take("work centres")
    if (names := names or centres) is None or not names.cells:
        raise fields.table.error(_NEEDS)
    names.refuse_blanks()
    members = _members(names, fields.take("counts"))
    groups: dict[str, dict[str, None]] = {}
    for column in filter(None, (names, centres, fields.take("machines"))):
        for text, own in zip(first_spellings(column.texts), members, strict=True):
            for label in BETWEEN_MACHINES.split(text) if column is centres else [text]:
                if not is_nothing(label.strip()):
                    groups.setdefault(label.strip(), {}).update(dict.fromkeys(own))
    if (hours := _hours(fields)) is not None:
        plant.hours.append(Statements(names, hours))
    _refuse_repeats(names, [column for column in (centres, hours) if column])
    _read_states(fields, names, plant)
    fields.settle_others()
    aliases = pairs_as_texts({label: list(own) for label, own in groups.items() if list(own) != [label]})
    machines = list({name: None for own in members for name in own})
    # Quotes keep a lone name such as 7 from being a count.
    listed = f'"{machines[0]}"' if len(machines) == 1 and is_whole(machines[0]) else items_as_text(machines)
    return replace(options, machines=listed or None, machine_alias=(*aliases, *options.machine_alias))


def read_shifts(grid: Grid, options: ReadOptions, findings: Findings) -> Statements:
    needs = "a table of shifts needs a column Hours, or the columns Day, Start and End"
    fields = Fields.of(grid, _FIELDS, options, findings, needs)
    names = fields.take("machines") or fields.take("work centres") or fields.blank()
    if (hours := _hours(fields)) is None:
        raise fields.table.error(needs)
    fields.settle_others(has_names=bool(names.title))
    return Statements(names, hours)


def _members(names: Column, counts: Column | None) -> list[list[str]]:
    """By row. Two of a kind are "Lathe 1" and "Lathe 2"."""
    members = []
    for row, name in enumerate(first_spellings(names.texts)):
        text = (counts.texts[row] if counts else "") or "1"
        if counts and not (is_whole(text) and 1 <= int(text) <= MOST_MACHINES):
            counts.complain(f"is not a number of machines from 1 to {MOST_MACHINES:,}", row)
            text = "1"
        numbered = [f"{name} {number}" for number in range(1, int(text) + 1)]
        members.append(numbered if len(numbered) > 1 else [name] if name else [])
    return members


def _refuse_repeats(names: Column, may_differ: list[Column]) -> None:
    """A machine may have a row for each of its shifts, or of its work centres."""
    seen: Counter[tuple[str, ...]] = Counter()
    for row, key in enumerate(
        zip(first_spellings(names.texts), *(each.texts for each in may_differ), strict=True)
    ):
        seen[key] += 1
        if seen[key] == 2 and key[0]:
            names.complain("has two rows", row)


def _hours(fields: Fields) -> Column | None:
    """Return each row's hours as they are typed after --hours."""
    if (starts := fields.take("starts")) is None:
        return fields.take("hours")
    days, ends = fields.take("days"), fields.take("ends")
    if days is None or ends is None:
        raise fields.table.error("beside the start of a shift, it needs the columns Day and End")
    cells: list[Cell] = [
        f"{as_text(day)} {_clock(start)}-{_clock(end, '24:00')}" if not is_nothing(start) else None
        for day, start, end in zip(days.cells, starts.cells, ends.cells, strict=True)
    ]
    return replace(starts, cells=cells)


def _clock(cell: Cell, midnight: str = "00:00") -> str:
    """Without seconds. A workbook has 24:00 as a whole day."""
    text = f"{cell:%H:%M}" if isinstance(cell, time) else as_text(cell)
    text = text.removesuffix(":00") if text.count(":") == 2 else text
    return midnight if text in ("00:00", "0:00", "1 day, 0:00") else text


def _read_states(fields: Fields, names: Column, plant: Plant) -> None:
    free_from, set_up_for = fields.take("when they are free"), fields.take("what they are set up for")
    plant.free_from = Statements(names, free_from.with_blanks()) if free_from else None
    plant.set_up_for = Statements(names, set_up_for.with_blanks()) if set_up_for else None
    if (states := fields.take("states")) is None:
        return
    stopped = []
    for row, text in enumerate(states.with_blanks().texts):
        if text in words.OUT_OF_SERVICE or text in words.NO:
            stopped += [row] if plant.free_from is None or plant.free_from.values.cells[row] is None else []
        elif squash(text) and not any(
            text in known for known in (words.IN_SERVICE, words.YES, words.OPEN, words.RUNNING)
        ):
            doubt = "it may or may not say that the machine can work; write OK or Down"
            states.ask(doubt, states.without("If all can work"), job=row)
    plant.out_of_service = names.taken(stopped)
