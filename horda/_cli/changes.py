"""What planning again has changed."""

from horda._output.plan import Plan, show_number
from horda._replanning.moves import moved_jobs


def changes_text(plan: Plan) -> str:
    """Say how many jobs moved since the previous plan, and what that won."""
    jobs, earlier = plan.jobs, plan.jobs._earlier
    assert earlier is not None and jobs.previous is not None
    moved = len(moved_jobs(earlier, plan.schedule.sequences))
    before = jobs.objective(jobs.previous)
    unit = f" {plan.unit}" if plan.unit and jobs.weights is None else ""
    gain = "and no cheaper plan was found"
    if before > plan.schedule.objective:
        saved = show_number(before - plan.schedule.objective)
        gain = f"which saves {saved} of {show_number(before)}{unit}"
    return (
        f"Since the previous plan: {moved} of {len(earlier.known)} jobs moved, {gain}; "
        f"{len(jobs) - len(earlier.known)} new, {earlier.gone} gone"
    )
