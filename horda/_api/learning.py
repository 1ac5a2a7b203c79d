"""`harvest` and `environment`, which serve several guides."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, get_args

from horda._base.errors import UsageError, require_choice, require_package
from horda._kernels.limits import Limits
from horda._learning.choosing import ChoosingGuide
from horda._learning.design import Decomposition
from horda._learning.guide import GUIDES, Labelling, within_memory
from horda._learning.model import Model
from horda._model.instance import Instance
from horda._model.jobs import in_words
from horda._problems.catalogue import GENERATORS, require_guide_fits

if TYPE_CHECKING:
    from horda._api.environment import PassEnvironment


def harvest(
    instance: Instance,
    generator: str,
    decomposition: str = "shorter",
    walks: int = 4,
    seed: int = 0,
    *,
    memory_limit: float | None = None,
    effort: float = 1,
    leader: Model | None = None,
) -> Iterator[Any]:
    """The labels of one instance.

    For a plain list they come as chunks of `Labels`. "subproblems" is the paper's subproblem generator:
    everything that `exact-memo` solves on the way. "whole" is its Generate & Solve: the instance alone.
    "siblings" gives the nodes met on ``walks`` walks down the decomposition, and "drafts" the close splits
    among them, with their drafts. If the solver's tables need more than ``memory_limit`` bytes, or than is
    free, this raises `MemoryError`.

    The generators of the guides that choose give a dict for each decision, with a stored label's columns.
    ``effort`` scales their search, and with a ``leader`` they label what that model reaches.
    """
    require_choice("generator", generator, GENERATORS)
    require_choice("decomposition", decomposition, get_args(Decomposition))
    problem, features = GENERATORS[generator], instance._features
    if isinstance(guide := GUIDES[problem.name], ChoosingGuide):
        require_guide_fits(problem.name, features)
    elif features - problem.features:
        fault = f"the decomposition does not hold with {in_words(features)}"
        raise UsageError(f"Labels by {generator!r} are of unweighted tardiness: {fault}.")
    if leader and not (leader.design.chooses and leader.design.problem == problem.name):
        raise UsageError(f"A {leader.design.problem} model cannot lead the generator {generator!r}.")
    score = leader._score() if leader else None
    how = Labelling(decomposition, walks, seed, Limits(memory=memory_limit), effort, score)
    labels = guide.harvest(generator, problem.incumbent(instance._ticks), how)
    return within_memory(generator, len(instance), how, labels)


def environment(instances: Instance | Callable[[int], Instance]) -> "PassEnvironment":
    """A Gymnasium environment in which each episode is a `Pass`, and each action is a candidate's row.

    ``instances`` is one instance, or a function that makes one from a random number. An observation has the
    ``features``, padded with zeros, and an ``action_mask``. A masked action counts as the first candidate.
    The only reward comes at the end, and is minus the plan's cost. The attribute ``current`` is the pass.
    """
    require_package("gymnasium", "horda.learning.environment")
    from horda._api.environment import PassEnvironment

    return PassEnvironment(instances)
