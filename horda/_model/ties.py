"""Among a shop's plans of one cost, the better has less setup time, and then a smaller sum of finishes."""

from typing import NamedTuple

from horda._model.incumbent import Incumbent
from horda._model.jobs import ONE_STAGE
from horda._model.plan import Plan
from horda._model.timetable import Timetable, timetable


class Rank(NamedTuple):
    """The lesser is the better plan."""

    cost: int
    setups: int
    finishes: int

    @staticmethod
    def of(table: Timetable) -> "Rank":
        return Rank(table.cost, int(table.setup.sum()), int(table.finish.sum()))


class RankedIncumbent(Incumbent):
    """Stands in for an incumbent while ties are broken, and hands it each plan of a better `rank`."""

    def __init__(self, best: Incumbent) -> None:
        assert best.plan is not None
        super().__init__(best.jobs.widened(ONE_STAGE))  # They are in order already.
        self._best, self.plan, self.cost, self.bound = best, best.plan, best.cost, best.bound
        self.rank = Rank.of(timetable(self.jobs, best.plan))

    def offer_plan(self, plan: Plan) -> int:
        rank = Rank.of(timetable(self.jobs, plan))
        if rank < self.rank:
            self.plan, self.cost, self.rank = plan, rank.cost, rank
            self._best.offer_plan(plan)
        return rank.cost

    @property
    def is_settled(self) -> bool:
        return False
