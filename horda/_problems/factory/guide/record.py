"""The guide for factories. Its kernels are imported when they are first needed."""

from collections.abc import Iterator
from pathlib import Path

from horda._kernels.limits import Limits
from horda._learning.choosing import ChoosingGuide, Sampling
from horda._learning.decisions import Decisions
from horda._learning.guide import Labelling, Rows
from horda._learning.teaching import Teacher
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._problems.factory.guide.sizes import FEATURES, MOST_CANDIDATES


class NextOperationGuide(ChoosingGuide):
    name = "next-operation"
    feature_names = FEATURES
    most_candidates = MOST_CANDIDATES
    sampling = Sampling(most_passes=8, jobs_in_all_passes=800)
    shipped = Path(__file__).with_name("shipped.npz")

    def __init__(self) -> None:
        super().__init__()
        by_search = self.generators[self.name]
        self.generators = {
            self.name: by_search,
            "operation-samples": by_search._replace(label=_label_by_samples),
            "operation-rollouts": by_search._replace(label=_label_by_rollouts),
        }

    def decisions(self, jobs: Ticks, limits: Limits) -> Decisions:
        from horda._problems.factory.guide.forward import FactoryForward

        return FactoryForward(jobs, limits)

    def teacher(self) -> type[Teacher]:
        from horda._problems.factory.guide.following import SearchTeacher

        return SearchTeacher

    def memory_to_label(self, jobs: int) -> int:
        return 2 * 10**8 + 5000 * jobs


def _label_by_samples(best: Incumbent, how: Labelling) -> Iterator[Rows]:
    from horda._problems.factory.guide.following import SampleTeacher

    return SampleTeacher.harvest(best, how)


def _label_by_rollouts(best: Incumbent, how: Labelling) -> Iterator[Rows]:
    from horda._problems.factory.guide.rollouts import labels_by_rollouts

    return labels_by_rollouts(best, how)
