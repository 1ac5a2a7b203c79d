"""The machines as they stand: the jobs that are running, --free-from, --set-up-for and --pin."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

from horda._base.errors import UsageError
from horda._joblists.findings import Answer
from horda._joblists.listing import items_in, pairs_as_texts, pairs_in
from horda._joblists.plant.plant import Statements
from horda._joblists.roles.evidence import is_already_here
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.vocabulary import Role
from horda._joblists.shop.machines import ListedMachines
from horda._joblists.table import Column, plain_spelling, quote
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.moments import Dates

# A time of day that is up to this much before the start has just passed.
_JUST_PASSED = timedelta(hours=4)
_MOST_ANSWERS = 6


def free_from(jobs: Jobs, machines: ListedMachines, dates: Dates) -> dict[int, float]:
    """Return when each machine that is busy becomes free."""
    times, cells = {}, dict(_listed(jobs.plant.free_from, machines))
    for machine, values in _by_machine(jobs, machines, "--free-from", jobs.options.free_from):
        cells[machine] = Column.of_flag(
            jobs.table, f"--free-from {machines.names[machine]}", "", ",".join(values)
        )
    dates.add(list(cells.values()))
    for machine, given in cells.items():
        if is_already_here(text := given.texts[0]):
            continue
        found = dates.read(given, None if dates.has_read else dates.clock.unit_of(jobs.due))
        if found.dates and dates.clock.unit is None:
            dates.clock.ask_unit(jobs.times[0], "beside a date in --free-from, the times need a unit")
        if found.dates and not looks_like_date(text) and dates.start - found.dates[0] > _JUST_PASSED:
            given.refuse(f"{text} could be on {dates.start.date()} or on the next day; write its date too", 0)
        times[machine] = max(found.times.tolist()[0], 0)
    return times


def set_up_for(jobs: Jobs, machines: ListedMachines, types: list[list[str]]) -> list[dict[int, str]]:
    """Return for each column of ``types`` what each machine ran last, spelled as the jobs have it."""
    spellings = [{plain_spelling(name): name for name in dict.fromkeys(each)} for each in types]
    states: list[dict[int, str]] = [{} for _ in types]
    listed = _listed(jobs.plant.set_up_for if jobs.types else None, machines)
    given = {machine: items_in(cell.texts[0]) for machine, cell in listed}
    given |= dict(_by_machine(jobs, machines, "--set-up-for", jobs.options.set_up_for))
    for machine, values in given.items():
        texts = values if len(types) > 1 else [",".join(values)]
        if not any(texts):
            continue
        if len(texts) != len(types) or not all(texts):
            fault = f"--set-up-for needs a type for each --type-column, and has {quote(','.join(values))}"
            jobs.table.findings.add(UsageError(fault))
            continue
        for state, spelled, text in zip(states, spellings, texts, strict=True):
            state[machine] = spelled.setdefault(plain_spelling(text), text)
    return states


def pinned(jobs: Jobs, machines: ListedMachines) -> dict[int, list[int]]:
    """Return the jobs that each machine must run first: one that is running, and those of --pin."""
    names = jobs.used.get(Role.NAME) or jobs.due
    places: dict[str, list[int]] = {}
    steps = jobs.operations.steps if jobs.operations else None
    for job, name in enumerate(jobs.names if jobs.options.pin else ()):
        places.setdefault(plain_spelling(name), []).append(job)
        if steps:
            places.setdefault(plain_spelling(f"{name}/{steps[job]}"), []).append(job)
    pins: dict[int, list[int]] = {}
    for machine, wanted in _by_machine(jobs, machines, "--pin", jobs.options.pin, once=False):
        for name in filter(None, wanted):
            alike = places.get(plain_spelling(name), [])
            found = [job for job in alike if jobs.names[job] == name] or alike
            if jobs.has_steps:
                found = [job for job in found if machine in machines.allowed[job]] or found[:1]
            if len(found) != 1:
                which = f"names {len(found)} jobs" if found else "is none of the jobs to plan"
                which = (
                    f"has {len(found)} steps there; write one as in {name}/{steps[found[0]]}"
                    if steps and found
                    else which
                )
                names.refuse(f"--pin has {quote(name)}, which {which}", found[1] if found else None)
            elif any(found[0] in each for other, each in pins.items() if other != machine):
                names.refuse(f"--pin has the job {quote(name)} twice", found[0])
            elif machine not in machines.allowed[found[0]]:
                names.refuse(
                    f"--pin gives {quote(name)} to {quote(machines.names[machine])}, which cannot run it",
                    found[0],
                )
            elif found[0] not in pins.setdefault(machine, []):
                pins[machine].append(found[0])
    _pin_running(jobs, machines, pins)
    return pins


def _pin_running(jobs: Jobs, machines: ListedMachines, pins: dict[int, list[int]]) -> None:
    """Put each running job first on the one machine that it can be on, and ask about any other."""
    options = jobs.options
    busy = {machine for machine, first in pins.items() if jobs.running.keys() & first}
    # Where --pin has chosen among several running jobs, the others wait as any job does.
    waiting = [job for job in jobs.running if machines.allowed[job] - busy]
    lead = jobs.operations.lead if jobs.operations else range(len(jobs))
    placed = {lead[job] for first in pins.values() for job in first}
    waiting = [job for job in waiting if lead[job] not in placed]
    # Machines that differ in nothing, not even by name, can be numbered to suit.
    are_alike = options.machine_count and Role.MACHINE not in jobs.used and len(jobs.times) == 1
    differ = options.free_from or options.set_up_for or options.pin or options.changeovers or options.previous
    if are_alike and not differ and len(waiting) <= len(machines.names):
        pins |= {machine: [job] for machine, job in enumerate(waiting)}
        return
    while True:
        free = {job: machines.allowed[job] - busy for job in waiting}
        claims, choices = Counter(free.values()), Counter(lead[job] for job in free)
        sole = {
            job: min(left)
            for job, left in free.items()
            if len(left) == claims[left] == choices[lead[job]] == 1
        }
        if not sole:
            break
        for job, machine in sole.items():
            pins.setdefault(machine, []).insert(0, job)
        busy.update(sole.values())
        waiting = [job for job in waiting if job not in sole]
    for job in waiting[:_MOST_ANSWERS]:
        status, name = jobs.running[job], jobs.names[job]
        name += f"/{jobs.operations.steps[job]}" if jobs.operations and jobs.operations.steps else ""
        answers = [
            Answer(f"If it is on {machines.names[at]}", pin=pairs_as_texts({machines.names[at]: name}))
            for at in sorted(machines.allowed[job])[:_MOST_ANSWERS]
        ]
        as_any = Answer(
            "To plan such rows as any others", keep=pairs_as_texts({status.argument: status.texts})
        )
        doubt = "but it shares its machine with another such job, or has a choice of machine"
        status.ask(f"the job {quote(name)} is running, {doubt}", *answers, as_any, job=0)


def _listed(facts: Statements | None, machines: ListedMachines) -> Iterator[tuple[int, Column]]:
    """Yield each machine's cell in the table of machines."""
    for row, name in enumerate(facts.names.texts if facts else ()):
        if facts and facts.values.cells[row] is not None:
            yield from ((at, facts.values.taken([row])) for at in machines.named(name))


def _by_machine(
    jobs: Jobs, machines: ListedMachines, flag: str, texts: Sequence[str], *, once: bool = True
) -> Iterator[tuple[int, list[str]]]:
    """Yield each machine's values. A lone machine need not be named."""
    seen = set()
    for name, values in pairs_in(texts):
        machine = machines.find(name) if name is not None else 0 if len(machines.names) == 1 else None
        if machine is None:
            fault = (
                f"{quote(name)} is no machine" if name else f"write it as in {machines.names[0]}={values[0]}"
            )
            jobs.table.findings.add(jobs.table.error(f"{flag}: {fault}; {machines.listing()}"))
        elif once and machine in seen:
            jobs.table.findings.add(UsageError(f"{flag} has {quote(machines.names[machine])} twice"))
        else:
            seen.add(machine)
            yield machine, values
