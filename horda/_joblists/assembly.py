"""Last, from the jobs and their values to job lists: one, or one for each machine or person."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from horda._base.errors import UsageError
from horda._joblists.roles.headings import likely_role
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Grid, is_nothing
from horda._joblists.values.times import Values, least
from horda._model.joblist import JobList

if TYPE_CHECKING:
    from horda._joblists.shop.arguments import ShopArguments


def assemble(jobs: Jobs, values: Values, changeovers: Sequence[Grid | str]) -> list[JobList]:
    """Return no lists if anything has been refused."""
    table, options = jobs.table, jobs.options
    if Role.NAME in jobs.used:
        jobs.used[Role.NAME].refuse_blanks()
    shop = _shop(jobs, values, changeovers)
    if table.findings.refused:
        return []
    if not len(jobs):
        table.warn("there are no jobs")
    if options.calendar:
        table.note(f"the working hours are {options.calendar.described}")
    unnamed = {role for role in jobs.used if getattr(options, role.option, None) is None}
    unnamed -= {Role.WEIGHT} if options.wants_weights else set()
    unnamed -= {Role.SETUP} if options.wants_setups else set()
    table.findings.implied |= {role.holds for role in unnamed - {Role.NAME, Role.MACHINE, Role.RELEASE}}
    table.findings.implied |= {"steps"} if jobs.has_steps else set()
    groups = jobs.groups
    if operations := jobs.operations:
        groups = {
            group: [row for row in rows if operations.lead[row] == row] for group, rows in groups.items()
        }
    return [_job_list(jobs, values, shop, group, members) for group, members in groups.items()]


def _shop(jobs: Jobs, values: Values, changeovers: Sequence[Grid | str]) -> "ShopArguments | None":
    """Return the machines and all that concerns them, unless this is a plain list."""
    if jobs.by is not None:
        from horda._joblists.shop.machines import check_groups

        check_groups(jobs, jobs.by)
    has_columns = jobs.used.keys() & {Role.MACHINE, Role.RELEASE, Role.SETUP, Role.TYPE, Role.TOOL}
    is_factory = jobs.operations or jobs.counts_the_clock or jobs.plant.tool_copies
    if not (
        jobs.options.describes_machines or has_columns or jobs.stated_machines or jobs.running or is_factory
    ):
        return None
    from horda._joblists.shop.arguments import ShopArguments

    return ShopArguments(jobs, values, changeovers)


def _due_dates(jobs: Jobs, values: Values, members: list[int]) -> Any:
    """Only a job's last step has one. A job that others follow needs none."""
    due, operations = values.due[members], jobs.operations
    if operations is None:
        return due
    return [
        None
        if step not in operations.last or (step in operations.followed and is_nothing(jobs.due.cells[step]))
        else time
        for step, time in zip(members, due.tolist(), strict=True)
    ]


def _job_list(
    jobs: Jobs, values: Values, shop: "ShopArguments | None", group: str | None, members: list[int]
) -> JobList:
    table, timeline, clock = jobs.table, values.timeline, values.dates.clock
    if timeline and timeline.due:
        timeline = timeline._replace(due=[timeline.due[job] for job in members])
    columns = {"processing": least(values.processing), "weights": values.weights, "release": values.release}
    arguments: dict[str, Any] = {
        name: column[members] for name, column in columns.items() if column is not None
    }
    if shop and members and not (shop.is_one_queue and values.release is None):
        arguments |= shop.arguments(members)
    names = [jobs.names[job] for job in members]
    try:
        found = JobList(
            due=_due_dates(jobs, values, members),
            names=names,
            source=table.source,
            unit=clock.unit.name if clock.unit else None,
            start=timeline.start if timeline else None,
            jobs=names if jobs.operations and members else None,
            **arguments,
        )
    except UsageError as error:
        raise table.error(str(error)) from None
    if shop and shop.type_names and found.type_names:
        found._type_names = tuple(shop.type_names[number] for number in found.type_names)
    if jobs.operations and (steps := jobs.operations.steps):
        found.steps = [steps[job] for job in members]
    if Role.MACHINE in jobs.used and shop:
        is_lone = "machines" not in arguments
        found._machine_names = [shop.first_machine] if is_lone else [each.name for each in found.machines]
    elif group is not None and jobs.by and likely_role(jobs.by.title) is Role.MACHINE:
        found._machine_names = [group] * len(found.machines)
    found._known_until = shop.known_until if shop else None
    found.list_number, found.group, found._timeline = table.list_number or 1, group, timeline
    if len(members) == len(jobs):  # An optimum of the whole list is not that of a group.
        found._stated = table.stated
    found.notes, found.warnings = list(table.findings.notes), list(dict.fromkeys(table.findings.warnings))
    found._implied, found._round_the_clock = frozenset(table.findings.implied), clock.has_assumed_whole_days
    found._files = [*jobs.plant.sources, *filter(None, [jobs.options.previous])]
    for column in jobs.shown:
        title = column.title if column.title and column.title not in found._carried else column.label
        found._carried[title] = [column.texts[job] for job in members]
    if found.rounded:
        what = "times" if values.weights is None else "times or weights"
        found.warnings.append(
            f"{table.source}: the {what} have too many digits and were rounded; "
            f"time counts in steps of {found.resolution:g}"
        )
    return found
