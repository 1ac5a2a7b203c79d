"""The report's section on training."""

import pandas as pd

from horda import UsageError
from horda_jobs._report.exhibits import Section, plot, show_gap
from horda_jobs._report.plots.loss import draw_loss
from horda_jobs._report.plots.validation_gap import draw_validation_gap
from horda_jobs._store import Root
from horda_jobs._store.history import read_history


def training_section(root: Root) -> Section | None:
    """Show how training went, if `root` holds its history."""
    if not root.history.is_file():
        return None
    try:
        history = read_history(root.history).to_pandas()
    except UsageError as error:
        return Section("Training", "There is no history to show.", warning=str(error))
    exhibits = []
    if history[["training_loss", "validation_loss"]].notna().any(axis=None):
        exhibits.append(
            plot("loss", "Loss", "Validation labels come from other parent instances.", draw_loss(history))
        )
    if history["validation_gap_percent"].notna().any():
        caption = "The mean gap of HORDA on the validation instances. The ring marks the least."
        exhibits.append(plot("validation-gap", "Validation gap", caption, draw_validation_gap(history)))
    return Section("Training", _describe(history), exhibits)


def _describe(history: pd.DataFrame) -> str:
    ends = history.groupby("seed")[["step", "seconds"]].max()
    seeds = f" over {len(ends)} seeds" if len(ends) > 1 else ""
    text = f"{ends['step'].sum():,} steps{seeds} in {ends['seconds'].sum() / 60:,.1f} minutes."
    for best in (
        history.dropna(subset="validation_gap_percent").nsmallest(1, "validation_gap_percent").itertuples()
    ):
        text += f" The least validation gap is {show_gap(best.validation_gap_percent)}%"
        text += f", at step {best.step:,} of seed {best.seed}."
    return text
