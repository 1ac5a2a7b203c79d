"""The files that go with a job list: its changeovers, and the previous plan."""

from collections.abc import Callable
from pathlib import Path

from horda._base.errors import UsageError
from horda._joblists.formats.grids import WORKBOOK, file_grid, grid_of
from horda._joblists.limits import check_size
from horda._joblists.options import ReadOptions
from horda._joblists.table import Grid, quote
from horda._joblists.values.durations import rough_sizes

Fetch = Callable[[str], bytes | None]
"""Gives the content of a file, or None if there is none."""


def _local_file(path: str) -> bytes | None:
    file = Path(path).expanduser()
    if not file.exists() or file.is_dir():
        return None
    check_size(path, file.stat().st_size)
    return file.read_bytes()


def changeover_grid(options: ReadOptions, workbook: bytes, name: str, fetch: Fetch | None) -> Grid | None:
    """Return the table that --changeovers names, unless it gives one time. `workbook` may hold its sheet."""
    given = options.changeovers
    if not isinstance(given, str):
        return grid_of("the changeovers", given or ())
    if rough_sizes(given.strip()):
        return None
    others = ""
    if workbook.startswith(WORKBOOK):
        from horda._joblists.formats.workbook import read_sheet, sheet_names

        sheets = sheet_names(workbook, name)
        if given.strip().casefold() in (sheet.strip().casefold() for sheet in sheets):
            return read_sheet(workbook, name, ReadOptions(sheet=given))
        others = f", nor one of the sheets {', '.join(map(quote, sheets))}"
    if (data := (fetch or _local_file)(given)) is None:
        raise UsageError(f"{name}: --changeovers {given} is neither a time nor a file{others}")
    return file_grid(data, given, options.encoding, "change|set.?up")


def previous_grid(path: str, fetch: Fetch | None) -> Grid:
    """Return the rows of a plan that --out wrote."""
    if (data := (fetch or _local_file)(path)) is None:
        raise UsageError(f"--previous {path}: there is no such file")
    return file_grid(data, path, None, "^schedule$")
