"""An embedded run keeps to loopback and leaves no process, as strace sees it."""

import ipaddress
import os
import re
import shlex
import shutil
import subprocess

import pytest
from batch_support import COMMAND

from isolation import namespaces

# The namespace has an address and a route, as a laptop does, but both ends of its only cable are inside it.
NETWORK = """
    ip link set lo up && ip link add near type veth peer name far &&
    ip address add 192.0.2.2/24 dev near && ip link set near up && ip link set far up &&
    ip route add default via 192.0.2.1
"""
ADDRESS = re.compile(r'inet_addr\("([^"]+)"\)|inet_pton\(AF_INET6, "([^"]+)"')


def addresses(trace):
    """Each address in a trace, with the system call that named it."""
    for line in trace.splitlines():
        for match in ADDRESS.finditer(line):
            address = ipaddress.ip_address(match[1] or match[2])
            yield re.search(r"(\w+)\(", line)[1], getattr(address, "ipv4_mapped", None) or address, line


def test_the_trace_reader_sees_outside_addresses():
    trace = """7 bind(3, {sa_family=AF_INET, sin_port=htons(80), sin_addr=inet_addr("0.0.0.0")}, 16) = 0
        7 connect(4, {sa_family=AF_INET6, inet_pton(AF_INET6, "::ffff:192.0.2.9", &sin6_addr)}, 28) = 0
        7 connect(5, {sa_family=AF_INET6, inet_pton(AF_INET6, "::ffff:127.0.0.1", &sin6_addr)}, 28) = 0"""
    found = [(call, address.is_loopback) for call, address, _ in addresses(trace)]
    assert found == [("bind", False), ("connect", False), ("connect", True)]


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_an_embedded_run_keeps_to_loopback_and_leaves_no_process(here):
    prefix = namespaces("--net", "--pid", "--fork", "--kill-child", "--mount-proc", check=NETWORK)
    run = shlex.join([*COMMAND, "run", "--recipe", "tiny.toml", "--cpus", "2"])
    # The list is taken the moment that the command ends. strace itself would wait for stragglers.
    traced = f"{run} && cat /proc/[0-9]*/comm > left.txt"
    calls = "bind,connect,sendto,sendmsg,sendmmsg"
    strace = f"strace -f --seccomp-bpf -qq -e signal=none -e trace={calls} -o trace.txt"
    script = f"{NETWORK.strip()} && {strace} sh -c {shlex.quote(traced)}"
    # The product must keep to loopback without the help that the tests give themselves.
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("RAY_", "AWS_"))}
    variables["RAY_TMPDIR"] = os.environ["RAY_TMPDIR"]
    done = subprocess.run(
        [*prefix, "sh", "-c", script], env=variables, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr

    found = list(addresses((here / "trace.txt").read_text()))
    assert {"bind", "connect"} <= {call for call, _, _ in found}
    assert [line for _, address, line in found if not address.is_loopback] == []
    assert set((here / "left.txt").read_text().split()) <= {"sh", "strace", "cat"}
