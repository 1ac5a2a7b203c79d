"""Gathers the sections and writes the report's files."""

import json
import re

from horda import UsageError
from horda._for_batch import fill_page, house_style, warn
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._benchmark.pooling import name_roots
from horda_jobs._report.exhibits import Section
from horda_jobs._report.labels import labels_section
from horda_jobs._report.results import results_section
from horda_jobs._report.runs import runs_section
from horda_jobs._report.schedules import schedules_section
from horda_jobs._report.training import training_section
from horda_jobs._store import Location, Root, find_dataset
from horda_jobs._store.schemas import RESULTS

PAGE = "index.html"
_INVENTORY = "_files.json"
_SECTIONS_OF_A_ROOT = (training_section, labels_section, schedules_section, runs_section)


def write_report(*locations: Location, out: Location | None = None, gap: Gap = "paper") -> Location:
    """Write the report of the roots at `locations` into the `report` folder of `out` or of the first.

    Return the page.
    """
    roots, folder = name_roots([Root(each) for each in locations]), Root(out or locations[0]).report
    with house_style():
        sections = _sections(roots, gap)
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
        __package__, "report.html", title=f"Horda report: {', '.join(roots)}", sections=sections
    )
    _replace_files(folder, files)
    return folder / PAGE


def _sections(roots: dict[str, Root], gap: Gap) -> list[Section]:
    """One section holds the results of all roots. The others are each of one root."""
    datasets = {name: found for name, root in roots.items() if (found := find_dataset(root.results, RESULTS))}
    sections = []
    for number, (name, root) in enumerate(roots.items(), 1):
        own = [section for make in _SECTIONS_OF_A_ROOT if (section := make(root))]
        if not own and name not in datasets:
            raise UsageError(
                f"There is nothing to report in {root}: no results, training history, labels or schedules. "
                "Make some with `horda-jobs run`."
            )
        sections += [section.of_root(name, number) for section in own] if len(roots) > 1 else own
    return [results_section(datasets, gap), *sections] if datasets else sections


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
