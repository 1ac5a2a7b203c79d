"""The subcommand compile."""

from typing import get_args

import horda
from horda._output.terminal import say
from horda.learning import LabelGenerator, harvest


def compile() -> None:
    """Compile all kernels for this machine now.

    The cluster files run this while they set up a node, so that no job has to wait for it.
    """
    horda.precompile()
    horda.precompile(weighted=True)
    for generator in get_args(LabelGenerator):
        list(harvest(horda.generate(30), generator))
    say("The kernels are compiled.")
