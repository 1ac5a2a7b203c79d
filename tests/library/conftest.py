import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[2] / "benchmarks/yardsticks/curves.cpp"


@pytest.fixture(scope="session")
def yardstick(tmp_path_factory):
    """The optima of a list of (p, d), by an independent C++ solver without our pruning."""
    program = tmp_path_factory.mktemp("yardstick") / "curves"
    subprocess.run(["g++", "-std=c++17", "-O2", "-o", program, SOURCE], check=True)

    def optima(instances):
        text = "".join(f"{len(p)}\n" + "".join(map("{} {}\n".format, p, d)) for p, d in instances)
        answers = subprocess.run([program], input=text, text=True, capture_output=True, check=True).stdout
        return [int(line.split()[0]) for line in answers.splitlines()]

    return optima
