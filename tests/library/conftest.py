import subprocess

import pytest

from naive import SHARED


@pytest.fixture(scope="session")
def yardstick(tmp_path_factory):
    """The optima of a list of (p, d), by an independent C++ solver without our pruning."""
    program = tmp_path_factory.mktemp("yardstick") / "curves"
    subprocess.run(["g++", "-std=c++17", "-O2", "-o", program, SHARED / "reference/curves.cpp"], check=True)

    def optima(instances):
        text = "".join(f"{len(p)}\n" + "".join(map("{} {}\n".format, p, d)) for p, d in instances)
        answers = subprocess.run([program], input=text, text=True, capture_output=True, check=True).stdout
        return [int(line.split()[0]) for line in answers.splitlines()]

    return optima
