"""The report's section on how the root was made."""

import pandas as pd

from horda_jobs._report.exhibits import Section, table
from horda_jobs._store import Root
from horda_jobs._store.runs import read_runs


def runs_section(root: Root) -> Section | None:
    """List the commands that worked on `root`, if it has a record of any."""
    rows = [
        {"folder": folder.name, **run._asdict()}
        | {"versions": ", ".join(f"{name} {version}" for name, version in run.versions.items())}
        for folder in (root.labels, root.model, root.results, root.schedules)
        for run in read_runs(folder)
    ]
    if not rows:
        return None
    caption = "The versions and the processor are those of the machine that gave the command."
    runs = table("runs", "Commands", caption, pd.DataFrame(rows), {})
    return Section(
        "Record", "Each command that did any of the work, including those that resumed it.", [runs]
    )
