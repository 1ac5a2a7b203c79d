"""What both commands are built from."""

from horda._cli.flags import gathering, option, parse_size
from horda._cli.reading import with_reader_flags
from horda._cli.running import new_app, run

__all__ = ["gathering", "new_app", "option", "parse_size", "run", "with_reader_flags"]
