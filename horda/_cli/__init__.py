"""The `horda` command, and the parts of it that `horda-jobs` shares."""

import atexit
import gc

from horda._cli import solve
from horda._cli.running import new_app, run

app = new_app("Order jobs on one machine so that their total tardiness is least.")
app.command()(solve.solve)


def main() -> None:
    """Run the command."""
    # A long list is many small objects, none of them garbage, which Python would search again and again.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # Or the last search would take a fifth of a short run.
    run(app)
