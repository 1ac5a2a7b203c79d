"""The options that several subcommands share."""

from typing import get_args

import click

from horda import FACTORY_FAMILIES, FAMILIES, SHOP_FAMILIES, WEIGHTED_FAMILIES
from horda._for_batch import gathering, option
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._recipes import SHIPPED_RECIPES
from horda_jobs._runtime.session import Session
from horda_jobs._store.root import DEFAULT_ROOT, ROOT_VARIABLE

out = option(
    "--out",
    "DIR",
    "The root that holds labels/, model/, results/, schedules/ and report/: "
    "a path, or an s3:// or gs:// URI.",
    default=DEFAULT_ROOT,
    envvar=ROOT_VARIABLE,
)
root_argument = click.argument(
    "root", metavar="DIR", help="The root: a path or a URI.", default=DEFAULT_ROOT, envvar=ROOT_VARIABLE
)
recipe_name = option(
    "--recipe",
    "RECIPE",
    f"A TOML file, or one of: {', '.join(SHIPPED_RECIPES)}. Other options override it. "
    "Without it: the recipe that the labels were made with, or else default.",
)
overwrite = click.option(
    "--overwrite",
    is_flag=True,
    help="Start afresh, replacing what this command wrote there before. Other files are left alone.",
)

_address = option(
    "--address",
    "HOST:PORT",
    "The Ray cluster to join, or `local` for an embedded Ray. Without it: RAY_ADDRESS, "
    "or the cluster that this machine is a node of, or else embedded.",
)
_cpus = option("--cpus", "N", "CPUs of an embedded Ray. Without it: all.", type=click.IntRange(min=1))
_verbose = click.option("--verbose", is_flag=True, help="Show Ray's and TensorFlow's own messages.")

with_ray_flags = gathering("session", Session, {"address": _address, "cpus": _cpus, "verbose": _verbose})
"""Gives a command the flags that choose its Ray, gathered in its parameter `session`."""

shards = option(
    "--shards", "N", "Label files to write, each by one task. It never changes the labels.", type=int
)
workers = option("--workers", "N", "Data-parallel training workers.", type=int)
minutes = option("--minutes", "M", "Training budget of each network, in minutes.", type=float)
steps = option("--steps", "N", "Training budget of each network, in steps.", type=int)
seeds = option("--seeds", "K", "Train K networks. The best on validation becomes the model.", type=int)
rounds = option(
    "--rounds", "K", "Train K times, and in between label the states that the network reaches.", type=int
)
device = option("--device", "DEVICE", "cpu, gpu, or auto to train on GPUs if the cluster has any.")

sizes = option("--n", "SIZES", "Numbers of jobs: 100,300 or FIRST:LAST:STEP such as 5:795:5, or a mix.")
pmax = option("--pmax", "LIST", "Longest processing times, such as 100,5000.")
rdd = option("--rdd", "LIST", "Relative ranges of due dates, from 0 to 1.")
tf = option("--tf", "LIST", "Tardiness factors, from 0 to 1.")
family = option(
    "--family",
    "LIST",
    f"Shapes of instances, with commas: {', '.join(FAMILIES + WEIGHTED_FAMILIES)}. "
    f"Or shops: {', '.join(SHOP_FAMILIES)}. Or factories: {', '.join(FACTORY_FAMILIES)}.",
)
cell_instances = option("--instances", "N", "Instances in each cell of the grid.", type=int)
gap_kind = option(
    "--gap",
    "KIND",
    "paper divides by the method's cost, and literature by the optimum.",
    type=click.Choice(get_args(Gap)),
    default="paper",
)
memory_limit = option("--memory-limit", "SIZE", "Memory for each exact solve, such as 4GB.")
