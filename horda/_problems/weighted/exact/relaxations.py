"""The two relaxations behind one face: the cheapest path under some multipliers, and pruning by them."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._problems.weighted.exact.jobs import Jobs
from horda._problems.weighted.exact.labels import LABEL, Charges
from horda._problems.weighted.exact.network import Network, cheapest_path, close_network, link_slots
from horda._problems.weighted.exact.precedence import Facts, deduce
from horda._problems.weighted.exact.pruning import Remains, close_up, mark_useless
from horda._problems.weighted.exact.slots import Slots, cheapest_filling, prune_slots
from horda._problems.weighted.exact.splitting import split

_NEVER = 2**60


class Fillings:
    def __init__(self, jobs: Jobs, facts: Facts, slots: Slots, limits: Limits) -> None:
        self._jobs, self._facts, self._slots, self._limits = jobs, facts, slots, limits

    @property
    def size(self) -> int:
        """About the steps that a path takes to find."""
        return int(self._slots.begin[-1]) + len(self._slots.begin)

    def cheapest(self, charges: Charges, path: Ints) -> tuple[int, int]:
        return cheapest_filling(self._slots, charges, path)

    def prune(self, charges: Charges, most: int) -> None:
        """Keep the paths worth at most ``most``. The last call of `cheapest` must have had these charges."""
        n = len(self._jobs.p)
        first, last = np.full(n, _NEVER), np.zeros(n, np.int64)
        prune_slots(self._slots, charges, self._facts, most, first, last)
        self._limits.resize(self._slots.job, int(self._slots.begin[-1]))
        deduce(self._jobs, self._facts, first, last, self._limits)

    def linked(self, charges: Charges, most: int) -> "Paths":
        """The next relaxation, just after `prune`. This one is used up."""
        slots = self._slots
        network = link_slots(self._jobs, self._facts, slots, charges, most, self._limits)
        self._limits.release(slots.begin, slots.job, slots.forward, slots.backward)
        return Paths(self._jobs, self._facts, network, self._limits)


class Paths:
    def __init__(self, jobs: Jobs, facts: Facts, network: Network, limits: Limits) -> None:
        self._jobs, self._facts, self._network, self._limits = jobs, facts, network, limits
        self._backward = limits.table(0, LABEL)
        self.nodes_of = np.zeros(len(jobs.p), np.int64)

    @property
    def size(self) -> int:
        return len(self._network.arcs) + 3 * len(self._network.nodes)

    def cheapest(self, charges: Charges, path: Ints) -> tuple[int, int]:
        return cheapest_path(self._network, charges, path)

    def prune(self, charges: Charges, most: int) -> None:
        network, limits, n = self._network, self._limits, len(self._jobs.p)
        limits.resize(self._backward, len(network.nodes))
        mark_useless(self._jobs, self._facts, network, self._backward, charges, most)
        remains = Remains(np.full(n + 1, _NEVER), *np.zeros((2, n + 1), np.int64))
        number = limits.table(len(network.nodes), np.uint32)
        close_network(
            network, close_up(network, self._backward, number, charges.slot_length, remains), limits
        )
        limits.release(number)
        self.nodes_of = remains.nodes[:n]
        deduce(self._jobs, self._facts, remains.first[:n], remains.last[:n], limits)

    def insist_on(self, chosen: Ints, charges: Charges, most: int) -> None:
        """Just after `prune`, keep only the paths that have each of these jobs once."""
        old, last_start = self._network, (self._facts.last - self._jobs.p)[chosen]
        self._network = split(
            old, self._backward, charges, self._facts, chosen, last_start, most, self._limits
        )
        self._limits.release(*old)
