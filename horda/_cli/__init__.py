"""The `horda` command, and the parts of it that `horda-jobs` shares."""

import atexit
import gc

from horda._base.starting import ctrl_c_ends_at_once


def main() -> None:
    """Run the command."""
    # Imports and long lists make many small objects, none of them garbage, which Python would search often.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # Or the last search would take a fifth of a short run.
    with ctrl_c_ends_at_once():
        from horda._cli.app import app
        from horda._cli.running import run

    run(app)
