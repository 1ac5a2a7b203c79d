"""The guide for shops. Its kernels are imported when they are first needed."""

from pathlib import Path

from horda._kernels.limits import Limits
from horda._learning.choosing import ChoosingGuide, Sampling
from horda._learning.decisions import Decisions
from horda._learning.teaching import Teacher
from horda._model.jobs import Ticks
from horda._problems.shop.guide.sizes import FEATURES, MOST_CANDIDATES


class NextJobGuide(ChoosingGuide):
    name = "next-job"
    feature_names = FEATURES
    most_candidates = MOST_CANDIDATES
    sampling = Sampling(most_passes=8, jobs_in_all_passes=1000)
    shipped = Path(__file__).with_name("shipped.npz")

    def decisions(self, jobs: Ticks, limits: Limits) -> Decisions:
        from horda._problems.shop.guide.forward import Forward

        return Forward(jobs, limits)

    def teacher(self) -> type[Teacher]:
        from horda._problems.shop.guide.teacher import NextJobTeacher

        return NextJobTeacher

    def memory_to_label(self, jobs: int) -> int:
        return 10**8 + 30 * min(jobs, 3000) ** 2
