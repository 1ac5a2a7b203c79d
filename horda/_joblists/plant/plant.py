"""What flags and other tables say of the plant. It stays in columns, so that a fault keeps its place."""

from dataclasses import dataclass, field
from typing import NamedTuple

from horda._joblists.table import Column


class Statements(NamedTuple):
    """A value for each of some machines, tools or jobs."""

    names: Column
    values: Column


class Periods(NamedTuple):
    """Without a machine, one holds for all. Without an end, it lasts for the day on which it starts."""

    machines: Column
    starts: Column
    ends: Column


@dataclass
class Plant:
    sources: list[str]
    """The values of all options that may name files or sheets."""
    hours: list[Statements] = field(default_factory=list)
    """By machine or work centre, or without a name for the whole shop. Later ones replace earlier ones."""
    down: list[Periods] = field(default_factory=list)
    overtime: list[Periods] = field(default_factory=list)
    free_from: Statements | None = None
    set_up_for: Statements | None = None
    out_of_service: Column | None = None
    """The names of those machines."""
    tool_copies: list[Statements] = field(default_factory=list)
    lists_all_tools: bool = False
    links: Statements | None = None
    """What each job or step follows."""

    @property
    def has_calendars(self) -> bool:
        """Whether there is more to the machines' time than the hours of the whole shop."""
        periods = (each.starts.cells for each in (*self.down, *self.overtime))
        return any(each.values.values for each in self.hours) or any(periods)
