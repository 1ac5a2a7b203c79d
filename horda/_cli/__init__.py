"""The `horda` command, and the parts of it that `horda-jobs` shares."""

import atexit
import gc


def main() -> None:
    """Run the command."""
    # Imports and long lists make many small objects, none of them garbage, which Python would search often.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # Or the last search would take a fifth of a short run.
    from horda._cli.running import run
    from horda._cli.solve import app

    run(app)
