"""SQL over what a root holds, with DuckDB."""
