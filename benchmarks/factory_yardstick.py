"""The yardstick routings.cpp, which the solver and the guide for factories are compared with."""

import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from unit import yardstick

import horda
from horda._kernels.threads import cores


def as_text(factory: horda.Instance) -> str:
    """In the form that the yardstick's first lines describe."""
    n, number = len(factory), {machine.name: at for at, machine in enumerate(factory.machines)}
    none = np.zeros(n, int)
    is_dated = ~np.isnan(factory.due)
    tools = {tool: at for at, tool in enumerate(factory.tool_copies or ())}
    table = np.zeros((1, 1), int) if factory.setups is None else factory.setups
    columns = [
        none if factory.release is None else factory.release,
        np.where(is_dated, factory.due, 0),
        np.where(is_dated, 1 if factory.weights is None else factory.weights, 0),
        none if factory.setups is None else factory.setup_types,
        [tools.get(tool, -1) for tool in factory.tools or [None] * n],
        none if factory.waits is None else factory.waits,
    ]
    numbers = [n, len(number), len(table), len(tools)]
    rows = np.array(columns, int).T.tolist()
    for row, after, choices in zip(rows, factory.after or [()] * n, factory.choices, strict=True):
        numbers += [*row, len(after), *after, len(choices)]
        numbers += [each for name, time in choices.items() for each in (number[name], int(time))]
    for machine in factory.machines:
        numbers += [len(machine.closed), *(int(edge) for period in machine.closed for edge in period)]
    return " ".join(map(str, [*numbers, *table.ravel()]))


def by_yardstick(factories: Sequence[horda.Instance], seconds: float) -> list[int]:
    """Its costs, by Horda's timetable. It counts processor time, so it can run on every core at once."""
    with yardstick("routings") as program, ThreadPoolExecutor(cores()) as pool:

        def cost(factory: horda.Instance) -> int:
            answer = subprocess.check_output([program, str(seconds)], input=as_text(factory), text=True)
            _, order, machine = (list(map(int, part.split())) for part in answer.split("|"))
            return int(horda.Schedule(factory, order, machine=machine).objective)

        return list(pool.map(cost, factories))
