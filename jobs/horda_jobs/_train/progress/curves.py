"""The history as TensorBoard's curves, with a run for each seed.

Each check is a file of its own. It appears whole, in an object store too, and TensorBoard reads on into it.
"""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from horda_jobs._store import Location
from horda_jobs._train.progress.checkpoint import Check

_FILE = re.compile(r"seed-\d+/events\.out\.tfevents\.\d+\.horda")
_CURVES = {
    "loss/training": "training_loss",
    "loss/validation": "validation_loss",
    "validation_gap_percent": "validation_gap_percent",
}


def write_curves(folder: Location, history: Sequence[Check]) -> None:
    """Add the checks that `folder` lacks."""
    present = folder.files(recursive=True)
    for check in history:
        # TensorBoard reads a run's files in the order of their names.
        if (name := f"seed-{check.seed}/events.out.tfevents.{check.step:010}.horda") not in present:
            (folder / name).write_bytes(_events(check))


def remove_curves(folder: Location) -> None:
    for name in filter(_FILE.fullmatch, folder.files(recursive=True)):
        (folder / name).delete()


def _events(check: Check) -> bytes:
    from tensorboardX import SummaryWriter  # Only the first worker needs it.

    with tempfile.TemporaryDirectory() as scratch:
        with SummaryWriter(scratch) as writer:
            for tag, column in _CURVES.items():
                if (value := getattr(check, column)) is not None:
                    writer.add_scalar(tag, value, check.step)
        return next(Path(scratch).iterdir()).read_bytes()
