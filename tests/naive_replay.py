"""The timetable's twin: a factory that is watched minute by minute, with no arithmetic on times."""

from itertools import count

from horda._model.jobs import NO_TOOL, NO_TYPE


def replay(jobs, plan):
    """The starts of the setups, the starts, the finishes and the cost."""
    factory = Factory(jobs, plan)
    for now in count():
        while any(factory.advance(each, now) for each in factory.order):
            pass
        if len(factory.finish) == len(factory.order):
            break
        factory.work_for_a_minute(now)
    everyone = range(len(factory.order))
    weights = [1] * len(everyone) if jobs.weights is None else jobs.weights
    cost = sum(weights[each] * max(factory.finish[each] - jobs.due[each], 0) for each in everyone)
    times = factory.setup_start, factory.start, factory.finish
    return [*([time[each] for each in everyone] for time in times), cost]


class Factory:
    def __init__(self, jobs, plan):
        self.jobs, self.order, self.machine = jobs, plan.order.tolist(), plan.machine.tolist()
        self.setup_start, self.start, self.finish = {}, {}, {}
        self.setup_left = {each: self.setup_of(each) for each in self.order}
        self.work_left = {each: self.time_of(each) for each in self.order}

    def ahead_of(self, operation, resource):
        earlier = self.order[: self.order.index(operation)]
        return [each for each in earlier if resource[each] == resource[operation]]

    def time_of(self, each):
        return (
            self.jobs.processing[each]
            if self.jobs.times is None
            else self.jobs.times[each][self.machine[each]]
        )

    def setup_of(self, each):
        setups, machine, ahead = self.jobs.setups, self.machine[each], self.ahead_of(each, self.machine)
        if setups is None:
            return 0
        before = setups.types[ahead[-1]] if ahead else setups.set_up_for[machine]
        if before == NO_TYPE:
            return setups.first[each]
        if setups.tables is None:
            return 0 if before == setups.types[each] else setups.own[each]
        table = setups.tables[machine if len(setups.tables) > 1 else 0]
        return table[before][setups.types[each]] + setups.own[each]

    def is_open(self, each, now):
        calendars, machine = self.jobs.calendars, self.machine[each]
        periods = range(*calendars.first_period[machine : machine + 2]) if calendars else ()
        return not any(calendars.closes[period] <= now < calendars.opens[period] for period in periods)

    def has_machine_and_tool(self, each, now):
        """A copy is left for it once fewer of those ahead are unfinished than there are copies."""
        ahead, tools = self.ahead_of(each, self.machine), self.jobs.tools
        if now < self.jobs.free_from[self.machine[each]] or any(other not in self.finish for other in ahead):
            return False
        if tools is None or tools.tool[each] == NO_TOOL:
            return True
        holders = [other for other in self.ahead_of(each, tools.tool) if other not in self.finish]
        return len(holders) < tools.copies[tools.tool[each]]

    def has_arrived(self, each, now):
        links, release = self.jobs.links, self.jobs.release
        before = links.earlier[links.later == each].tolist() if links else []
        has_waited = all(
            other in self.finish and now >= self.finish[other] + links.waits[other] for other in before
        )
        return has_waited and (release is None or now >= release[each])

    def advance(self, each, now):
        """Let one thing happen to an operation at this moment, and say whether anything did."""
        if each not in self.setup_start:
            is_ready = self.has_machine_and_tool(each, now)
            happens, record = (
                is_ready and (self.setup_left[each] == 0 or self.is_open(each, now)),
                self.setup_start,
            )
        elif each not in self.start:
            is_ready = self.setup_left[each] == 0 and self.has_arrived(each, now)
            happens, record = is_ready and self.is_open(each, now), self.start
        else:
            happens, record = each not in self.finish and self.work_left[each] == 0, self.finish
        if happens:
            record[each] = now
        return happens

    def work_for_a_minute(self, now):
        for each in self.setup_start.keys() - self.finish.keys():
            if self.is_open(each, now) and self.setup_left[each]:
                self.setup_left[each] -= 1
            elif self.is_open(each, now) and each in self.start:
                self.work_left[each] -= 1
