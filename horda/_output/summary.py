"""How good a plan is and what it assumes, in the words that every output uses."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from horda._explaining.explained import ExplainedPlan
from horda._model.gap import AFTER_ROUNDING, guarantee
from horda._output.lists import as_text
from horda._output.numbers import in_larger_unit, show_number
from horda._output.terminal import printable

_FACTS = {"links": "links", "calendars": "closed periods", "tools": "tools", "setups": "setups"}


class Summary(NamedTuple):
    """Of one list, or of all its groups."""

    total: str
    verdict: str
    figures: list[str]
    warnings: list[str]

    @property
    def lines(self) -> list[str]:
        """All but the warnings, which the command has printed by then."""
        return [f"{self.total}, {self.verdict}", *self.figures]


def summary(plans: Sequence[ExplainedPlan]) -> Summary:
    """Sum up one list, or its groups."""
    total = sum(plan.objective for plan in plans)
    figures = [_lateness(plans), *_setups(plans), _gain(plans, total), *_promise(plans[0])]
    warnings = dict.fromkeys(
        printable(plan.without_folders(warning)) for plan in plans for warning in plan.jobs.warnings
    )
    what = "Total tardiness" if plans[0].jobs.weights is None else "Total weighted tardiness"
    return Summary(f"{what}: {_cost(plans[0], total)}", _verdict(plans, total), figures, list(warnings))


def assumptions(plans: Sequence[ExplainedPlan]) -> str:
    """Return the shop that was planned, as in "one machine, with all jobs ready and no setups"."""
    count = len(plans[0].jobs.machines)
    machines = [machine for plan in plans for machine in plan.jobs.machines]
    features = {feature for plan in plans for feature in plan.jobs._features}
    facts = [words for feature, words in _FACTS.items() if feature in features]
    facts.append("release dates" if "release" in features else "all jobs ready")
    if any(machine.pinned for machine in machines):
        facts.append("pinned jobs")
    if any(machine.free_from for machine in machines):
        facts.append("delayed starts")
    if "setups" not in features:
        facts.append("no setups")
    shop = "one machine" if count == 1 else f"{count} machines"
    if len(plans) > 1:
        shop += " each"
    hours = ", round the clock" if plans[0].is_round_the_clock else ""
    hours += ", counting lateness by the clock" if plans[0].has_hours_on_the_clock else ""
    return f"{shop}, with {', '.join(facts[:-1])} and {facts[-1]}{hours}"


def _verdict(plans: Sequence[ExplainedPlan], total: float) -> str:
    proof = plans[0].solution.verdict if len(plans) == 1 else _proof_for_groups(plans, total)
    claim, colon, reason = proof.partition(":")
    comma = "," if len(plans) > 1 or plans[0].jobs.rounded else ""
    return f"{claim}{comma} for {assumptions(plans)}{colon}{reason}"


def _proof_for_groups(plans: Sequence[ExplainedPlan], total: float) -> str:
    unproven = sum(not plan.solution.optimal for plan in plans)
    caveat = AFTER_ROUNDING if any(plan.jobs.rounded for plan in plans) else ""
    if not unproven:
        return f"proven optimal{caveat} in each of {len(plans)} groups"
    if all(plan.lower_bound is not None for plan in plans):
        return guarantee(total, sum(plan.lower_bound or 0 for plan in plans)) + caveat
    return f"not proven optimal in {unproven} of {len(plans)} groups"


def _lateness(plans: Sequence[ExplainedPlan]) -> str:
    late = sum(plan.late_jobs for plan in plans)
    line = f"Late jobs: {late} of {sum(plan.job_count for plan in plans)}"
    if late:
        total, unit = _readable(plans[0], sum(plan.total_tardiness for plan in plans))
        line += f", by {total} {unit}".rstrip() + " in all"
    if late > 1:
        worst, its_unit = _readable(plans[0], max(plan.worst_tardiness for plan in plans))
        line += f" and {worst} at worst" if its_unit == unit else f" and {worst} {its_unit} at worst"
    return line


def _setups(plans: Sequence[ExplainedPlan]) -> list[str]:
    if not any("setups" in plan.jobs._features for plan in plans):
        return []
    count = sum(int((plan.solution.setup > 0).sum()) for plan in plans)
    time, unit = _readable(plans[0], sum(plan.total_setup for plan in plans))
    return [f"Setups: {count}, taking {time} {unit}".rstrip()]


def _promise(plan: ExplainedPlan) -> list[str]:
    if plan.jobs._promised is None or (promise := plan.answers.promise) is None:
        return []
    when = as_text(promise.date, "end" if plan.ends_days else "moment") or _time(
        plan, _rounded_up(promise.time)
    )
    claim = "the earliest date" if promise.earliest else "the earliest date that was found"
    return [f"Promise {printable(str(promise.job))} for {when}, {claim} at no cost to the other jobs"]


def _rounded_up(time: float) -> float:
    """To the decimals that are shown."""
    return math.ceil(round(time * 10**4, 6)) / 10**4


def _gain(plans: Sequence[ExplainedPlan], total: float) -> str:
    usual = sum(plan.due_date_order_objective for plan in plans)
    if total == usual:
        gain = "the same"
    elif total < usual:
        gain = f"this plan saves {show_number(usual - total)} ({_share_saved(usual, total)})"
    else:
        gain = f"this plan is worse by {show_number(total - usual)}"
    return f"In due-date order: {_cost(plans[0], usual)}; {gain}"


def _share_saved(usual: float, total: float) -> str:
    """Rounding makes it neither all nor nothing."""
    share = (usual - total) / usual
    if total and share > 0.999:
        return "over 99.9%"
    return "under 0.1%" if share < 0.001 else f"{share:.1%}"


def _readable(plan: ExplainedPlan, value: float) -> tuple[str, str]:
    (number,), unit = in_larger_unit([value], plan.unit)
    return show_number(number), printable(unit)


def _time(plan: ExplainedPlan, value: float) -> str:
    return f"{show_number(value)} {printable(plan.unit)}".rstrip()


def _cost(plan: ExplainedPlan, value: float) -> str:
    """A weighted sum has no unit."""
    return _time(plan, value) if plan.jobs.weights is None else show_number(value)
