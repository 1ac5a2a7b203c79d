"""Building the user's networks once in a worker, so that a slip shows before any work."""

from collections.abc import Iterable
from contextlib import closing
from functools import partial

from horda_jobs._own.model import OwnModel
from horda_jobs._runtime.dispatch import Call, dispatch
from horda_jobs._runtime.session import Session

_TENSORFLOW_BYTES = 5 * 10**8


def require_buildable(models: Iterable[object], session: Session) -> None:
    """Raise what building any of the user's among these models raises."""
    if not (own := [model for model in models if isinstance(model, OwnModel)]):
        return
    session.start()
    with closing(dispatch([Call(0, partial(_build, own), _TENSORFLOW_BYTES)], lambda: None)) as outcomes:
        for _, outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome


def _build(models: list[OwnModel]) -> int:
    return len([model.outputs() for model in models])
