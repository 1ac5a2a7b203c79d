"""What two_hosts.sh asks of the cluster, on its head.

wait N             return once N nodes are alive
tasks ADDRESS...   fail unless each host finished tasks of the latest job
"""

import sys
import time
from collections import Counter

from ray.util import state

SECONDS_FOR_A_NODE = 600
SECONDS_FOR_TASK_EVENTS = 20


def soon(condition, seconds):
    deadline = time.monotonic() + seconds
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(2)
    return met


def live_nodes():
    return {node.node_id: node.node_ip for node in state.list_nodes(filters=[("state", "=", "ALIVE")])}


def tasks_by_host():
    job = max(job.job_id for job in state.list_jobs())
    wanted = [("job_id", "=", job), ("name", "=", "_run"), ("state", "=", "FINISHED")]
    hosts = live_nodes()
    return Counter(hosts[task.node_id] for task in state.list_tasks(filters=wanted, limit=10_000))


def main(question, *arguments):
    if question == "wait":
        met = soon(lambda: len(live_nodes()) == int(arguments[0]), SECONDS_FOR_A_NODE)
        print("Live nodes:", *sorted(live_nodes().values()))
    else:
        met = soon(lambda: set(tasks_by_host()) == set(arguments), SECONDS_FOR_TASK_EVENTS)
        print("Finished tasks by host:", dict(sorted(tasks_by_host().items())))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
