"""Horda's batch system on Ray: the steps of ``horda-jobs`` as functions that return DataFrames.

A step takes the root first, and its command's options as keywords. It uses the Ray that this process is
connected to, or else finds or starts one as the command does. Repeating a call does only what is missing.
"""

from types import ModuleType
from typing import TYPE_CHECKING

from horda._for_batch import on_first_use


def _import_api() -> ModuleType:
    from horda_jobs import _api

    return _api


if TYPE_CHECKING:
    from horda_jobs._api import *  # noqa: F403
else:
    __getattr__, __dir__ = on_first_use(__name__, _import_api)
