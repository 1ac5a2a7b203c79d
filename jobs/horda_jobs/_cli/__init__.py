"""The ``horda-jobs`` command."""

from horda._for_batch import ctrl_c_ends_at_once


def main() -> None:
    """The entry point."""
    with ctrl_c_ends_at_once():
        from horda_jobs._cli.app import run_app

    run_app()
