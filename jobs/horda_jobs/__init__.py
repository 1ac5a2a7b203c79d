"""Horda's batch system. Its public surface is the ``horda-jobs`` command."""
