"""Total weighted tardiness: dispatching rules, dynasearch and the exact solver."""
