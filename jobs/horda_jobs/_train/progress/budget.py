"""How much of the budget is spent, and the learning rate that follows from it."""

from horda_jobs._train.progress.checkpoint import Position
from horda_jobs._train.settings import TrainSettings

_WARM_UP_STEPS = 100
_MOST_WARM_UP = 0.1


def spent(settings: TrainSettings, position: Position) -> float:
    """The share of one seed's budget that is gone: of its steps or its minutes, whichever is more."""
    of_steps = position.step / settings.steps if settings.steps else 0.0
    of_minutes = position.seconds / (60 * settings.minutes) if settings.minutes else 0.0
    return min(max(of_steps, of_minutes), 1.0)


def spent_in_all(settings: TrainSettings, position: Position) -> float:
    """The share of all seeds' budgets that is gone."""
    return (position.seed - settings.seed + spent(settings, position)) / settings.seeds


def learning_rate(settings: TrainSettings, position: Position) -> float:
    """The rate of the next step: a short rise, then a linear fall to zero."""
    share = spent(settings, position)
    rise = max((position.step + 1) / _WARM_UP_STEPS, share / _MOST_WARM_UP)
    return settings.learning_rate * min(rise, 1.0) * (1 - share)
