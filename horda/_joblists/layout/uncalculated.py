"""What becomes of formulas that were never calculated: they are refused wherever their values count."""

from horda._joblists.layout.totals import names_a_total
from horda._joblists.roles.headings import likely_role
from horda._joblists.roles.named import Named
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Row, Table, Uncalculated

ADVICE = "open the workbook in a spreadsheet, let it calculate, and save it"


def settle_formulas(table: Table, columns: Named) -> None:
    """Refuse one that a job needs, and blank the others. Without their names, jobs are numbered."""
    roles = enumerate(map(likely_role, table.header))
    needed = {at for at, role in roles if role not in (None, Role.NAME, Role.DUE)} - columns.ignored
    needed |= {*columns.times, *columns.given.values(), *columns.machines}
    needed |= set() if columns.by is None else {columns.by}
    needed |= {at for at in columns.names if _is_partly_known(table, at)}
    rows: list[Row] = []
    for row in table.rows:
        unknown = {at: cell for at, cell in enumerate(row.cells) if isinstance(cell, Uncalculated)}
        known = Row(row.number, [None if at in unknown else cell for at, cell in enumerate(row.cells)])
        apart = bool(rows) and row.number > rows[-1].number + 1
        if unknown and _could_be_job(row, known, columns, apart=apart):
            for at in [at for at in unknown if at in needed][:1]:
                message = f"the formula in cell {unknown[at].address} was never calculated; {ADVICE}"
                raise table.error(message, row, at)
        if known.filled:
            rows.append(known)
    table.rows = rows


def _is_partly_known(table: Table, column: int) -> bool:
    return any(type(row.at(column)) not in (Uncalculated, type(None)) for row in table.rows)


def _could_be_job(row: Row, known: Row, columns: Named, *, apart: bool) -> bool:
    """Whether it is neither a total, nor a figure such as the makespan that stands apart from the table."""
    times = sum(row.at(column) is not None for column in columns.times)
    # In a row of totals the label comes first, and no time was typed.
    is_total = any(map(names_a_total, known.filled[:1])) and all(known.at(at) is None for at in columns.times)
    return not is_total and times >= (2 if apart else 1)
