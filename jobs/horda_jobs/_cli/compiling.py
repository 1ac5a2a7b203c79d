"""The subcommand compile."""

from horda._output.terminal import say
from horda._problems.catalogue import GENERATORS, PROBLEMS
from horda._solving.precompile import precompile_for


def compile() -> None:
    """Compile all kernels for this machine now.

    The cluster files run this while they set up a node, so that no job has to wait for it.
    """
    from horda_jobs._generate.labels import compile_generator

    for problem in PROBLEMS:
        precompile_for(problem.features)
    for generator in GENERATORS:
        compile_generator(generator)
    say("The kernels are compiled.")
