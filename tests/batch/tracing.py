"""Running a command under strace, in a network of its own, and reading the addresses that it named."""

import ipaddress
import os
import re
import shlex
import shutil
import subprocess

import psutil
import pytest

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


def start_traced(command, **options):
    """Start a shell command, with its trace in trace.txt."""
    if not shutil.which("strace"):
        pytest.skip("needs strace")
    prefix = namespaces("--net", "--pid", "--fork", "--kill-child", "--mount-proc", check=NETWORK)
    calls = "bind,connect,sendto,sendmsg,sendmmsg"
    strace = f"strace -f --seccomp-bpf -qq -e signal=none -e trace={calls} -o trace.txt"
    script = f"{NETWORK.strip()} && {strace} sh -c {shlex.quote(command)}"
    # The product must keep to loopback without the help that the tests give themselves.
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("RAY_", "AWS_"))}
    variables |= {name: os.environ[name] for name in ("RAY_TMPDIR", "RAY_worker_niceness")}
    return subprocess.Popen([*prefix, "sh", "-c", script], env=variables, text=True, **options)


def kill_traced(process):
    """Kill the namespace's first process. It ends only when all the others have, and their locks are free."""
    for first in psutil.Process(process.pid).children() if process.poll() is None else ():
        first.kill()
    process.wait()


def assert_only_loopback(trace):
    found = list(addresses(trace.read_text()))
    assert {"bind", "connect"} <= {call for call, _, _ in found}
    assert [line for _, address, line in found if not address.is_loopback] == []
