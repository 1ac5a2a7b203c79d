"""The version, which both distributions state too."""

__version__ = "0.2.0"
