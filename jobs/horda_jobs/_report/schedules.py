"""The report's section on job lists solved in bulk."""

from horda_jobs._report.exhibits import Section, show_count, show_seconds, table
from horda_jobs._store import Root, find_dataset
from horda_jobs._store.schemas import SCHEDULES


def schedules_section(root: Root) -> Section | None:
    """Count the schedules by status, if `root` holds any."""
    dataset = find_dataset(root.schedules, SCHEDULES)
    if dataset is None:
        return None
    rows = dataset.arrow().to_table(columns=["source", "status", "n", "seconds"]).to_pandas()
    frame = rows.groupby("status").agg(
        lists=("source", "size"), jobs=("n", "sum"), seconds=("seconds", "sum")
    )
    formats = {"lists": show_count, "jobs": show_count, "seconds": show_seconds}
    statuses = table("schedules", "By status", "Totals over the job lists.", frame.reset_index(), formats)
    summary = f"{len(rows):,} job lists from {rows['source'].nunique():,} files."
    return Section("Schedules", summary, [statuses], dataset.warning)
