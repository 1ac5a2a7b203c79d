"""All that the batch system may use of the library beyond its public names. Users should not rely on it.

`library`, `commands` and `charts` declare the names. Each is imported when one of its names is first used,
so that a worker loads neither Click nor Matplotlib, and a command can take charge of Ctrl-C before NumPy.
"""

from types import ModuleType
from typing import TYPE_CHECKING

from horda._base.starting import ctrl_c_ends_at_once as ctrl_c_ends_at_once
from horda._base.starting import on_first_use as on_first_use


def _library() -> ModuleType:
    import horda._for_batch.library as library

    return library


def _commands() -> ModuleType:
    import horda._for_batch.commands as commands

    return commands


def _charts() -> ModuleType:
    import horda._for_batch.charts as charts

    return charts


if TYPE_CHECKING:
    from horda._for_batch.charts import *  # noqa: F403
    from horda._for_batch.commands import *  # noqa: F403
    from horda._for_batch.library import *  # noqa: F403
else:
    __getattr__, __dir__ = on_first_use(__name__, _library, _commands, _charts)
