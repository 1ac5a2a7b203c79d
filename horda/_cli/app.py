"""The subcommands of `horda`."""

from horda._cli.init import init
from horda._cli.running import new_app
from horda._cli.solve import solve

app = new_app("horda", "Plan jobs so that their total tardiness is least.", [solve, init])
