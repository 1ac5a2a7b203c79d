"""The machines as they stand: --free-from, --set-up-for and --pin."""

from collections.abc import Iterator, Sequence

from horda._base.errors import UsageError
from horda._joblists.clock import Cells
from horda._joblists.layout.roles import Role
from horda._joblists.listing import pairs_in
from horda._joblists.shop.cells import is_already_here
from horda._joblists.shop.jobs import Jobs
from horda._joblists.shop.machines import Machines
from horda._joblists.table import Given, plain_spelling, quote


def free_from(jobs: Jobs, machines: Machines) -> dict[int, float]:
    """Return when each machine that is busy becomes free."""
    times = {}
    for machine, values in _by_machine(jobs, machines, "--free-from", jobs.clock.options.free_from):
        given = Given.beside(jobs.clock.table, f"--free-from {machines.names[machine]}", ",".join(values))
        with given.problems.noted():
            if not is_already_here(given.rows[0].at(0)):
                times[machine] = max(jobs.clock.moments(Cells(given, given.rows, 0)).tolist()[0], 0)
    return times


def set_up_for(jobs: Jobs, machines: Machines, types: list[str]) -> dict[int, str]:
    """Return the type that each machine ran last, spelled as the jobs have it."""
    spelled = {plain_spelling(name): name for name in dict.fromkeys(types)}
    given = _by_machine(jobs, machines, "--set-up-for", jobs.clock.options.set_up_for)
    texts = {machine: ",".join(values) for machine, values in given}
    return {
        machine: spelled.setdefault(plain_spelling(text), text) for machine, text in texts.items() if text
    }


def pinned(jobs: Jobs, machines: Machines) -> dict[int, list[int]]:
    """Return the jobs that each machine must run first."""
    table, pins = jobs.clock.table, jobs.clock.options.pin
    places: dict[str, list[int]] = {}
    for at, name in enumerate(jobs.names if pins else ()):
        places.setdefault(plain_spelling(name), []).append(at)
    found: dict[int, list[int]] = {}
    for machine, names in _by_machine(jobs, machines, "--pin", pins, once=False):
        for name in filter(None, names):
            with table.problems.noted():
                job = _job_named(jobs, name, places.get(plain_spelling(name), []))
                if any(job in each for each in found.values()):
                    raise table.error(f"--pin has the job {quote(name)} twice", jobs.rows[job])
                _check_allowed(jobs, machines, job, machine)
                found.setdefault(machine, []).append(job)
    return found


def _job_named(jobs: Jobs, name: str, alike: list[int]) -> int:
    table = jobs.clock.table
    found = [at for at in alike if jobs.names[at] == name] or alike
    if not found:
        column = next(iter(jobs.columns.names), None)
        raise table.error(f"--pin has {quote(name)}, which is none of the jobs to plan", column=column)
    if len(found) > 1:
        raise table.error(f"--pin has {quote(name)}, which names {len(found)} jobs", jobs.rows[found[1]])
    return found[0]


def _check_allowed(jobs: Jobs, machines: Machines, job: int, machine: int) -> None:
    if machine not in machines.allowed[job]:
        timed = jobs.columns.machines[machine] if jobs.columns.machines else jobs.columns.by
        raise jobs.clock.table.error(
            f"--pin gives {quote(jobs.names[job])} to {quote(machines.names[machine])}, which cannot run it",
            jobs.rows[job],
            jobs.columns.asked.get(Role.MACHINE, timed),
        )


def _by_machine(
    jobs: Jobs, machines: Machines, flag: str, texts: Sequence[str], *, once: bool = True
) -> Iterator[tuple[int, list[str]]]:
    """Yield each machine's values. A lone machine need not be named."""
    seen = set()
    for name, values in pairs_in(texts):
        machine = machines.find(name) if name is not None else 0 if len(machines.names) == 1 else None
        if machine is None:
            fault = (
                f"{quote(name)} is no machine" if name else f"write it as in {machines.names[0]}={values[0]}"
            )
            jobs.clock.table.problems.add(jobs.clock.table.error(f"{flag}: {fault}; {machines.listing()}"))
        elif once and machine in seen:
            jobs.clock.table.problems.add(UsageError(f"{flag} has {quote(machines.names[machine])} twice"))
        else:
            seen.add(machine)
            yield machine, values
