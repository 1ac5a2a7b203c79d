"""Plan jobs so that their total tardiness is least."""

from types import ModuleType
from typing import TYPE_CHECKING

from horda._base.starting import on_first_use


def _import_public() -> ModuleType:
    from horda import _public

    return _public


if TYPE_CHECKING:
    from horda._public import *  # noqa: F403
else:
    __getattr__, __dir__ = on_first_use(__name__, _import_public)
