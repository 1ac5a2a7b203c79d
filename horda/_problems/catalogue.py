"""Every problem that Horda solves, and which of them takes an instance."""

from horda._base.errors import UsageError, require_package
from horda._learning.guide import GUIDES
from horda._model.jobs import Features, in_words
from horda._problems.cp_sat import CP_SAT
from horda._problems.factory.methods import FACTORY
from horda._problems.problem import Problem, TieBreaker
from horda._problems.shop.methods import SHOP
from horda._problems.tardiness.methods import TARDINESS
from horda._problems.weighted.methods import WEIGHTED

PROBLEMS = (TARDINESS, WEIGHTED, SHOP, FACTORY)
"""The more special ones come first."""
PEERS = (CP_SAT,)
"""Other solvers. Each is a problem of its own, since it heeds only some features."""

FAMILIES = {name: family for problem in PROBLEMS for name, family in problem.families.items()}
GENERATORS = {name: each for each in PROBLEMS if each.guide for name in each.guide.generators}
"""The problem that each generator of labels belongs to."""

GUIDES.update({problem.name: problem.guide for problem in PROBLEMS if problem.guide})


def problem_for(features: Features, method: str | None = None) -> Problem:
    """The first problem that heeds all the features, and has the method if one is named."""
    fitting = [problem for problem in PROBLEMS if features <= problem.features]
    if not fitting:
        unheeded = min((features - problem.features for problem in PROBLEMS), key=len)
        raise UsageError(f"No method can plan with {in_words(unheeded)}.")
    for problem in (*fitting, *(peer for peer in PEERS if features <= peer.features)):
        if method is None or method in problem.methods:
            if package := method and problem.methods[method].package:
                require_package(package, f"The method {method}")
            return problem
    choices = ", ".join(fitting[0].methods)
    having = (each for each in (*PROBLEMS, *PEERS) if method in each.methods)
    unheeded = min((features - each.features for each in having), key=len)
    raise UsageError(f"The method {method} cannot use {in_words(unheeded)}. Choose from {choices}.")


def has_ties_to_break(features: Features) -> bool:
    """Whether the problem that takes these features ranks its plans of one cost."""
    return next((each.break_ties is not None for each in PROBLEMS if features <= each.features), False)


def tie_breaker_for(features: Features) -> TieBreaker | None:
    """That of the first problem which has one and heeds all the features."""
    return next((each.break_ties for each in PROBLEMS if each.break_ties and features <= each.features), None)


def problem_named(name: str) -> Problem:
    return next(problem for problem in PROBLEMS if problem.name == name)


def require_guide_fits(guided: str, features: Features) -> None:
    """Refuse the models and labels of the problem named ``guided`` for jobs of another."""
    if (wanted := problem_for(features).name) != guided:
        unheeded = features - problem_named(guided).features
        fault = f"cannot use {in_words(unheeded)}" if unheeded else f"is not for the {wanted} problem"
        raise UsageError(f"The {guided} model {fault}.")
