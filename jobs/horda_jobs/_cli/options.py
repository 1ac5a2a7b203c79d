"""The options that several subcommands share."""

from typing import Annotated, Any

import typer

from horda import FAMILIES, SHOP_FAMILIES, WEIGHTED_FAMILIES
from horda._for_batch import flag, gathering
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._recipes import SHIPPED_RECIPES
from horda_jobs._runtime.session import Session
from horda_jobs._store.root import ROOT_VARIABLE


def option(name: str, metavar: str, text: str, **settings: Any) -> Any:
    """An option that takes a value."""
    return typer.Option(name, metavar=metavar, help=text, **settings)


Out = Annotated[
    str,
    option(
        "--out",
        "DIR",
        "The root that holds labels/, model/, results/, schedules/ and report/: "
        "a path, or an s3:// or gs:// URI.",
        envvar=ROOT_VARIABLE,
    ),
]
RootArgument = Annotated[
    str, typer.Argument(metavar="DIR", envvar=ROOT_VARIABLE, help="The root: a path or a URI.")
]
RecipeName = Annotated[
    str | None,
    option(
        "--recipe",
        "RECIPE",
        f"A TOML file, or one of: {', '.join(SHIPPED_RECIPES)}. Other options override it. "
        "Without it: the recipe that the labels were made with, or else default.",
    ),
]
Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite",
        help="Start afresh, replacing what this command wrote there before. Other files are left alone.",
    ),
]

_Address = Annotated[
    str | None,
    option(
        "--address",
        "HOST:PORT",
        "The Ray cluster to join, or `local` for an embedded Ray. Without it: RAY_ADDRESS, "
        "or the cluster that this machine is a node of, or else embedded.",
    ),
]
_Cpus = Annotated[int | None, option("--cpus", "N", "CPUs of an embedded Ray. Without it: all.", min=1)]
_Verbose = Annotated[bool, typer.Option("--verbose", help="Show Ray's and TensorFlow's own messages.")]

with_ray_flags = gathering(
    "session", Session, [flag("address", _Address), flag("cpus", _Cpus), flag("verbose", _Verbose, False)]
)
"""Gives a command the flags that choose its Ray, gathered in its parameter `session`."""

Shards = Annotated[
    int | None,
    option("--shards", "N", "Label files to write, each by one task. It never changes the labels."),
]
Workers = Annotated[int | None, option("--workers", "N", "Data-parallel training workers.")]
Minutes = Annotated[float | None, option("--minutes", "M", "Training budget of each network, in minutes.")]
Steps = Annotated[int | None, option("--steps", "N", "Training budget of each network, in steps.")]
Seeds = Annotated[
    int | None, option("--seeds", "K", "Train K networks. The best on validation becomes the model.")
]
RoundsFlag = Annotated[
    int | None,
    option("--rounds", "K", "Train K times, and in between label the states that the network reaches."),
]
Device = Annotated[
    str | None, option("--device", "DEVICE", "cpu, gpu, or auto to train on GPUs if the cluster has any.")
]

SizesFlag = Annotated[
    str | None,
    option("--n", "SIZES", "Numbers of jobs: 100,300 or FIRST:LAST:STEP such as 5:795:5, or a mix."),
]
Pmax = Annotated[str | None, option("--pmax", "LIST", "Longest processing times, such as 100,5000.")]
Rdd = Annotated[str | None, option("--rdd", "LIST", "Relative ranges of due dates, from 0 to 1.")]
Tf = Annotated[str | None, option("--tf", "LIST", "Tardiness factors, from 0 to 1.")]
FamilyFlag = Annotated[
    str | None,
    option(
        "--family",
        "LIST",
        f"Shapes of instances, with commas: {', '.join(FAMILIES + WEIGHTED_FAMILIES)}. "
        f"Or shops: {', '.join(SHOP_FAMILIES)}.",
    ),
]
CellInstances = Annotated[int | None, option("--instances", "N", "Instances in each cell of the grid.")]
GapKind = Annotated[
    Gap,
    option("--gap", "KIND", "paper divides by the method's cost, and literature by the optimum."),
]
MemoryLimit = Annotated[
    str | None, option("--memory-limit", "SIZE", "Memory for each exact solve, such as 4GB.")
]
