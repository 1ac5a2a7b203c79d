"""The report's section on training."""

from contextlib import suppress

import pandas as pd

from horda import UsageError
from horda_jobs._report.exhibits import Section, plot, show_gap
from horda_jobs._report.plots.loss import draw_loss
from horda_jobs._report.plots.validation_gap import draw_validation_gap
from horda_jobs._store import Root
from horda_jobs._store.history import read_history
from horda_jobs._store.models import read_model
from horda_jobs._train.progress.checkpoint import Check, best_of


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
    summary = _describe(history)
    if kept := _kept_check(root, history):
        caption = (
            "The mean gap of HORDA on the validation instances. The reference is the optimum for plain "
            "tardiness, and the best plan of a limited search for weights and shops. "
            "The ring marks the network that is kept."
        )
        exhibits.append(plot("validation-gap", "Validation gap", caption, draw_validation_gap(history, kept)))
        summary += (
            f" The network that is kept has a validation gap of {show_gap(kept.validation_gap_percent)}%"
        )
        summary += f", at step {kept.step:,} of seed {kept.seed}."
    return Section("Training", summary, exhibits)


def _kept_check(root: Root, history: pd.DataFrame) -> Check | None:
    """The one that the model names, or while there is none, the best so far."""
    measured = history.dropna(subset="validation_gap_percent")[list(Check._fields)]
    checks = {(row.seed, row.step): Check(*row) for row in measured.itertuples(index=False)}
    selected = {}
    with suppress(UsageError):  # `status` tells of a damaged model.
        if root.model_file.is_file():
            selected = read_model(root.model_file).provenance.get("selected", {})
    named = checks.get((selected.get("seed"), selected.get("step")))
    return named or (best_of(list(checks.values())) if checks else None)


def _describe(history: pd.DataFrame) -> str:
    ends = history.groupby("seed")[["step", "seconds"]].max()
    seeds = f" over {len(ends)} seeds" if len(ends) > 1 else ""
    return f"{ends['step'].sum():,} steps{seeds} in {ends['seconds'].sum() / 60:,.1f} minutes."
