"""The version, which both distributions state too."""

__version__ = "0.4.0"
