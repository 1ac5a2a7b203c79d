"""Gathers what the flags and their tables say of the plant."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from horda._base.errors import UsageError
from horda._joblists.declaring import Companion
from horda._joblists.findings import Findings
from horda._joblists.listing import pairs_in
from horda._joblists.options import ReadOptions, flag_of
from horda._joblists.plant.machine_table import read_machines, read_shifts
from horda._joblists.plant.plant import Periods, Plant, Statements
from horda._joblists.plant.tables import CENTRE, COUNT, MACHINE, Fields
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Cell, Column, Grid, Table, as_text, quote

Find = Callable[[str, Companion], Grid | None]
"""Gives the table that the value of an option is or names, if any."""

_OF_A_PERIOD = "(down(time)?|maintenance|overtime|unavailable|window)?"
_WHEN = "(date|time|datetime|at)?"
_PERIOD_FIELDS = {
    "machines": MACHINE,
    "work centres": CENTRE.replace("(groups?|type)", "groups?"),
    "starts": f"{_OF_A_PERIOD}(start|begin|from){_WHEN}|von|beginn|debut|inicio|desde",
    "ends": f"{_OF_A_PERIOD}(end|finish|to|until){_WHEN}|bis|ende|fin|hasta",
    "dates": "date|day|datum|fecha",
}
_TOOL_FIELDS = {"tools": f"{Role.TOOL.value.headers}|name|id", "counts": f"{COUNT}|available"}
_LINKED = "(job|task|order|step|op|operation)"
_LINK_FIELDS = {
    "predecessors": f"(predecessor|pred|from|first|earlier|prerequisite){_LINKED}?(id)?|dependson|vorganger",
    "successors": f"(successor|succ|to|then|later){_LINKED}?(id)?|{_LINKED}(id)?|nachfolger",
}


def read_plant(table: Table, options: ReadOptions, find: Find) -> tuple[Plant, ReadOptions]:
    """The options come back with the names of any table of machines."""
    plant, findings = Plant(options.companion_texts), table.findings

    def given(name: str) -> Iterator[Grid | str]:
        for each in options.companions(name):
            yield find(name, each) or str(each)

    for each in given("machines"):
        if isinstance(each, Grid):
            options = read_machines(each, options, plant, findings)
    hours = [each for each in given("hours") if each not in options.shop_hours]
    plant.hours += [read_shifts(each, options, findings) for each in hours if isinstance(each, Grid)]
    if texts := [each for each in hours if isinstance(each, str)]:
        plant.hours.append(_typed(table, "--hours", texts))
    for name, periods in (("down", plant.down), ("overtime", plant.overtime)):
        periods += [
            _listed_periods(each, name, options, findings)
            if isinstance(each, Grid)
            else _period(table, name, each)
            for each in given(name)
        ]
    for each in given("tool_copies"):
        plant.lists_all_tools = plant.lists_all_tools or isinstance(each, Grid)
        plant.tool_copies.append(
            _tools(each, options, findings)
            if isinstance(each, Grid)
            else _typed(table, "--tool-copies", [each])
        )
    for each in given("links"):
        plant.links = _links(each, options, findings) if isinstance(each, Grid) else None
    findings.has_hours = bool(plant.hours)
    return plant, options


def _typed(table: Table, flag: str, texts: list[str]) -> Statements:
    """Read values such as "A=B"."""
    pairs = pairs_in(texts)
    names, values = [name for name, _ in pairs], [",".join(each) or None for _, each in pairs]
    return Statements(
        *(Column("", flag, "", list(cells), lambda _: flag, table) for cells in (names, values))
    )


def _period(table: Table, name: str, text: str) -> Periods:
    names, values = _typed(table, flag_of(name), [text])
    spans = [(row, span) for row, each in enumerate(values.texts) for span in each.split(",")]
    starts: list[Cell] = []
    ends: list[Cell] = []
    for _, span in spans:
        start, dots, end = map(str.strip, span.partition(".."))
        if not start or (dots and not end):
            raise UsageError(f"{flag_of(name)} {quote(text)} needs the form A=FROM..TO")
        starts.append(start)
        ends.append(end or None)
    machines = names.taken([row for row, _ in spans])
    return Periods(machines, replace(values, cells=starts), replace(values, cells=ends))


def _listed_periods(grid: Grid, name: str, options: ReadOptions, findings: Findings) -> Periods:
    needs = f"{flag_of(name)} needs the columns Machine, Start and End, or a column Date"
    fields = Fields.of(grid, _PERIOD_FIELDS, options, findings, needs)
    machines = fields.take("machines") or fields.take("work centres")
    dates = fields.take("dates")
    starts, ends = (_with_dates(dates, fields.take(each), fields.take(each)) for each in ("starts", "ends"))
    if (starts := starts or dates) is None or (ends is None and starts is not dates):
        raise fields.table.error(needs)
    fields.settle_others(has_names=machines is not None)
    starts.refuse_blanks()
    return Periods((machines or fields.blank()).with_blanks(), starts, (ends or fields.blank()).with_blanks())


def _with_dates(dates: Column | None, first: Column | None, second: Column | None) -> Column | None:
    """Join a date and a time of day that stand in two columns."""
    dates, times = (first, second) if second else (dates, first)
    if dates is None or times is None:
        return times
    pairs = zip(map(_day, dates.cells), times.cells, strict=True)
    return replace(times, cells=[f"{day} {as_text(clock)}".strip() or None for day, clock in pairs])


def _day(cell: Cell) -> str:
    """pandas and databases keep a date as its midnight."""
    return as_text(cell).removesuffix(" 00:00:00")


def _tools(grid: Grid, options: ReadOptions, findings: Findings) -> Statements:
    needs = "a table of tools needs a column such as Tool"
    fields = Fields.of(grid, _TOOL_FIELDS, options, findings, needs)
    if (names := fields.take("tools")) is None:
        raise fields.table.error(needs)
    counts = fields.take("counts") or fields.blank()
    fields.settle_others()
    names.refuse_blanks()
    return Statements(names, counts)


def _links(grid: Grid, options: ReadOptions, findings: Findings) -> Statements:
    needs = "a table of links needs the columns Predecessor and Successor"
    fields = Fields.of(grid, _LINK_FIELDS, options, findings, needs)
    later, earlier = fields.take("successors"), fields.take("predecessors")
    if later is None or earlier is None:
        raise fields.table.error(needs)
    fields.settle_others()
    later.refuse_blanks()
    return Statements(later, earlier)
