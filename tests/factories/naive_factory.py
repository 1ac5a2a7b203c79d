"""Random factories as a user would give them, and a twin of the solver that tries every plan."""

import dataclasses

import numpy as np

import horda


def random_arguments(seed, fewest=1, most=6, machines=3, horizon=25):
    """Any mix of features, full of ties and zeros. The pins are the beginning of some plan."""
    random = np.random.default_rng(seed)
    n, m, types = int(random.integers(fewest, most + 1)), int(random.integers(1, machines + 1)), 3

    def draw(most, *shape, least=0):
        return random.integers(least, most + 1, shape).tolist()

    def sometimes(chance=0.6):
        return random.random() < chance

    order, names = random.permutation(n).tolist(), [f"M{number}" for number in range(m)]
    allowed = [random.choice(m, random.integers(1, m + 1), replace=False).tolist() for _ in range(n)]
    arguments = {
        "processing": [{names[machine]: draw(7) for machine in own} for own in allowed],
        "due": [None if sometimes(0.2) else due for due in draw(horizon // 2, n, least=-2)],
    }
    if sometimes():
        arguments["weights"] = draw(3, n)
    if sometimes():
        arguments["release"] = draw(horizon // 3, n)
    if sometimes(0.75):
        arguments["after"] = [[] for _ in order]
        for place, each in enumerate(order):
            arguments["after"][each] = [other for other in order[:place] if sometimes(min(0.3, 1.2 / place))]
        arguments["waits"] = draw(4, n) if sometimes() else None
    if sometimes():
        arguments["tools"] = [[None, "die", "die", "jig"][at] for at in draw(3, n)]
        arguments["tool_copies"] = {"die": draw(2, least=1)}
    if sometimes():
        arguments["setup_types"], arguments["first_setups"] = draw(types - 1, n), draw(3, types)
        arguments["setups"] = [draw(5, types, types) for _ in names]
        arguments["own_setups"] = draw(2, n) if sometimes(0.3) else None
    pins = [[] for _ in names]
    for each in order[: draw(n) if sometimes(0.4) else 0]:
        if sometimes():
            pins[allowed[each][0]].append(each)
    has_periods = sometimes()
    arguments["machines"] = [
        horda.Machine(
            name,
            free_from=draw(3) * sometimes(0.3),
            set_up_for=draw(types - 1) if "setups" in arguments and sometimes() else None,
            pinned=own,
            closed=[
                (start, start + draw(5)) for start in draw(horizon, has_periods * horizon // 7, least=-2)
            ],
            running=bool(seed % 2 and own and not ("after" in arguments and arguments["after"][own[0]])),
        )
        for name, own in zip(names, pins, strict=True)
    ]
    return arguments


def larger_factory(seed, most):
    """Its random pins may stand in the way of its links, and are then left out."""
    arguments = random_arguments(seed, 2, most, machines=4, horizon=3 * most)
    try:
        return horda.Instance(**arguments)
    except horda.UsageError:
        machines = [dataclasses.replace(each, pinned=(), running=False) for each in arguments["machines"]]
        return horda.Instance(**arguments | {"machines": machines})


def random_factory(seed, **sizes):
    """The arguments and their instance. Pins that contradict the links are dropped."""
    arguments = random_arguments(seed, **sizes)
    try:
        return arguments, horda.Instance(**arguments)
    except horda.UsageError:
        arguments["machines"] = [
            horda.Machine(**vars(each) | {"pinned": ()}) for each in arguments["machines"]
        ]
        return arguments, horda.Instance(**arguments)


def work(machine, now, length):
    """When work of this length is done, tick by tick, if it begins at the first open moment from now on."""

    def is_closed(moment):
        return any(start <= moment < end for start, end in machine.closed)

    while is_closed(now):
        now += 1
    while length:
        length, now = length - (not is_closed(now)), now + 1
    return now


def every_rank(arguments):
    """The cost, the setup time and the sum of finishes of every plan."""
    given = {name: value for name, value in arguments.items() if value is not None}
    n, machines = len(given["due"]), given["machines"]
    after, waits, release = (
        given.get("after", [[]] * n),
        given.get("waits", [0] * n),
        given.get("release", [0] * n),
    )
    tools, weights = given.get("tools", [None] * n), given.get("weights", [1] * n)
    pinned = {each for machine in machines for each in machine.pinned}
    running = [machine.pinned[0] for machine in machines if machine.running and machine.pinned]

    def setup_of(number, sequence, each):
        if "setups" not in given:
            return 0
        types, own = given["setup_types"], given.get("own_setups", [0] * n)[each]
        before = types[sequence[-1]] if sequence else machines[number].set_up_for
        return own + (
            given["first_setups"][types[each]]
            if before is None
            else given["setups"][number][before][types[each]]
        )

    def extend(finish, sequences, copies, cost, setups):
        if len(finish) == n:
            yield cost, setups, sum(finish.values())
        for each in range(n):
            if each in finish or any(other not in finish for other in after[each]):
                continue
            if each != next((other for other in running if other not in finish), each):
                continue
            ready = max([release[each], *(finish[other] + waits[other] for other in after[each])])
            for number, (machine, sequence) in enumerate(zip(machines, sequences, strict=True)):
                next_pin = machine.pinned[len(sequence) : len(sequence) + 1]
                if machine.name not in given["processing"][each] or next_pin != (each,) * (each in pinned):
                    continue
                first_copy, *other_copies = sorted(copies.get(tools[each], [0]))
                now, setup = (
                    max(finish[sequence[-1]] if sequence else machine.free_from, first_copy),
                    setup_of(number, sequence, each),
                )
                now = work(
                    machine, max(work(machine, now, setup), ready), given["processing"][each][machine.name]
                )
                yield from extend(
                    finish | {each: now},
                    [*sequences[:number], [*sequence, each], *sequences[number + 1 :]],
                    copies | {tools[each]: [now, *other_copies]} if tools[each] else copies,
                    cost
                    + (0 if given["due"][each] is None else weights[each] * max(now - given["due"][each], 0)),
                    setups + setup,
                )

    copies = {tool: [0] * given.get("tool_copies", {}).get(tool, 1) for tool in tools if tool}
    return extend({}, [[] for _ in machines], copies, 0, 0)


def rank_of(schedule):
    return schedule.objective, schedule.setup.sum(), schedule.finish.sum()
