"""An embedded run keeps to loopback and leaves no process, as strace sees it."""

import shlex
import subprocess

from batch_support import COMMAND
from tracing import addresses, assert_only_loopback, start_traced


def test_the_trace_reader_sees_outside_addresses():
    trace = """7 bind(3, {sa_family=AF_INET, sin_port=htons(80), sin_addr=inet_addr("0.0.0.0")}, 16) = 0
        7 connect(4, {sa_family=AF_INET6, inet_pton(AF_INET6, "::ffff:192.0.2.9", &sin6_addr)}, 28) = 0
        7 connect(5, {sa_family=AF_INET6, inet_pton(AF_INET6, "::ffff:127.0.0.1", &sin6_addr)}, 28) = 0"""
    found = [(call, address.is_loopback) for call, address, _ in addresses(trace)]
    assert found == [("bind", False), ("connect", False), ("connect", True)]


def test_an_embedded_run_keeps_to_loopback_and_leaves_no_process(here):
    run = shlex.join([*COMMAND, "run", "--recipe", "tiny.toml", "--cpus", "2"])
    # The list is taken the moment that the command ends. strace itself would wait for stragglers.
    with start_traced(f"{run} && cat /proc/[0-9]*/comm > left.txt", stderr=subprocess.PIPE) as traced:
        _, remarks = traced.communicate()
    assert traced.returncode == 0, remarks
    assert_only_loopback(here / "trace.txt")
    assert set((here / "left.txt").read_text().split()) <= {"sh", "strace", "cat"}
