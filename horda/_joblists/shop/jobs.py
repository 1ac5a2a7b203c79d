"""The jobs of a table, as the parts of a shop see them."""

from typing import Any, NamedTuple

from horda._joblists.clock import Clock
from horda._joblists.layout.columns import Columns
from horda._joblists.layout.roles import Role
from horda._joblists.table import Row


class Jobs(NamedTuple):
    """`names` and each of `values` go by job, as `rows` do. A value is None if its column was refused."""

    clock: Clock
    rows: list[Row]
    columns: Columns
    names: list[str]
    values: dict[Role, Any]
