"""The two relaxations behind one face: the cheapest path under some multipliers, and pruning by them."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._problems.weighted.exact.jobs import WeightedJobs
from horda._problems.weighted.exact.labels import LABEL, Charges
from horda._problems.weighted.exact.network import PathGraph, cheapest_path, link_slots
from horda._problems.weighted.exact.precedence import Facts, deduce
from horda._problems.weighted.exact.pruning import prune_network
from horda._problems.weighted.exact.slots import Slots, cheapest_filling, prune_slots
from horda._problems.weighted.exact.splitting import fill_lanes, split


class Fillings:
    def __init__(self, jobs: WeightedJobs, facts: Facts, slots: Slots, limits: Limits) -> None:
        self._jobs, self._facts, self._slots, self._limits = jobs, facts, slots, limits

    @property
    def size(self) -> int:
        """About the steps that a path takes to find."""
        return int(self._slots.begin[-1]) + len(self._slots.begin)

    def cheapest(self, charges: Charges, path: Ints) -> tuple[int, int]:
        return cheapest_filling(self._slots, charges, path, self._limits)

    def prune(self, charges: Charges, most: int) -> None:
        """Keep the paths worth at most ``most``. The last call of `cheapest` must have had these charges."""
        first, last = prune_slots(self._slots, charges, self._facts, most, self._limits)
        deduce(self._jobs, self._facts, first, last, self._limits)

    def linked(self, charges: Charges, most: int) -> "Paths":
        """The next relaxation, just after `prune`. This one is used up."""
        slots = self._slots
        network = link_slots(self._jobs, self._facts, slots, charges, most, self._limits)
        self._limits.release(slots.begin, slots.job, slots.forward, slots.backward)
        return Paths(self._jobs, self._facts, network, self._limits)


class Paths:
    def __init__(self, jobs: WeightedJobs, facts: Facts, network: PathGraph, limits: Limits) -> None:
        self._jobs, self._facts, self._network, self._limits = jobs, facts, network, limits
        self._backward = limits.table(0, LABEL)
        self.spans = np.ones(len(jobs.p), np.int64)
        """By job: the nodes of all jobs within its window, which insisting on it may double."""

    @property
    def size(self) -> int:
        return len(self._network.arcs) + 3 * len(self._network.nodes)

    def cheapest(self, charges: Charges, path: Ints) -> tuple[int, int]:
        return cheapest_path(self._network, charges, path, self._limits)

    def prune(self, charges: Charges, most: int) -> None:
        network, limits = self._network, self._limits
        limits.release(self._backward)
        self._backward = limits.table(len(network.nodes), LABEL)
        remains = prune_network(self._jobs, self._facts, network, self._backward, charges, most, limits)
        self.spans = remains.last - remains.first + 1
        first, last = (network.nodes["slot"][at].astype(np.int64) * charges.slot_length for at in remains)
        deduce(self._jobs, self._facts, first, last, limits)

    def insist_on(self, wanted: Ints, lanes: int, charges: Charges, most: int) -> Ints:
        """Just after `prune`, keep only the paths that have some more jobs once. Return those jobs.

        They are the first of ``wanted`` that fit, with at most ``lanes`` windows open at any time.
        """
        old, chosen = self._network, fill_lanes(self._jobs, self._facts, wanted, lanes)
        self._network = split(
            self._jobs, self._facts, old, self._backward, charges, chosen, most, self._limits
        )
        self._limits.release(*old)
        return np.concatenate(chosen)
