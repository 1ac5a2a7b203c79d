"""Gathers the sections and writes the report's files."""

import json
import re

from horda import UsageError
from horda._output.drawing import house_style
from horda._output.page import fill_page
from horda._output.terminal import warn
from horda_jobs._report.labels import labels_section
from horda_jobs._report.results import results_section
from horda_jobs._report.schedules import schedules_section
from horda_jobs._report.training import training_section
from horda_jobs._store import Location, Root

PAGE = "index.html"
_INVENTORY = "_files.json"


def write_report(location: Location) -> Location:
    """Write the report of the root at `location` into its `report` folder, and return the page."""
    root = Root(location)
    with house_style():
        found = [
            make(root) for make in (results_section, training_section, labels_section, schedules_section)
        ]
    sections = [section for section in found if section is not None]
    if not sections:
        raise UsageError(
            f"There is nothing to report in {root}: no results, training history, labels or schedules. "
            "Make some with `horda-jobs run`."
        )
    for section in sections:
        if section.warning:
            warn(section.warning)
    files = {
        f"{exhibit.name}.{kind}": content
        for section in sections
        for exhibit in section.exhibits
        for kind, content in exhibit.files.items()
    }
    files[PAGE] = fill_page(
        __package__, "report.html", title=f"Horda report: {location.name}", sections=sections
    )
    _replace_files(root.report, files)
    return root.report / PAGE


def _replace_files(folder: Location, files: dict[str, bytes]) -> None:
    """Write `files`, and remove those of an earlier report, which would pass for current."""
    inventory = folder / _INVENTORY
    earlier = (
        re.findall(r'"([\w-]+\.\w+)"', inventory.read_bytes().decode(errors="replace"))
        if inventory.is_file()
        else []
    )
    for name, content in files.items():
        (folder / name).write_bytes(content)
    for name in set(earlier) - set(files):
        (folder / name).delete()
    inventory.write_bytes(json.dumps(list(files)).encode())
