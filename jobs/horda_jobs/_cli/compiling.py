"""The subcommand compile."""

import click

from horda._for_batch import GENERATORS, PROBLEMS, precompile_for, say


@click.command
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
