"""The guide for weighted tardiness. Its kernels are imported when they are first needed."""

from pathlib import Path

from horda._kernels.limits import Limits
from horda._learning.choosing import ChoosingGuide
from horda._learning.decisions import Decisions
from horda._learning.teaching import Teacher
from horda._model.jobs import Ticks
from horda._problems.weighted.guide.sizes import FEATURES, MOST_CANDIDATES


class LastJobGuide(ChoosingGuide):
    name = "last-job"
    feature_names = FEATURES
    most_candidates = MOST_CANDIDATES
    shipped = Path(__file__).with_name("shipped.npz")

    def decisions(self, jobs: Ticks, limits: Limits) -> Decisions:
        from horda._problems.weighted.guide.backward import Backward

        return Backward(jobs, limits)

    def teacher(self) -> type[Teacher]:
        from horda._problems.weighted.guide.teacher import LastJobTeacher

        return LastJobTeacher
