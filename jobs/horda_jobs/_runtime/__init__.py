"""Running work on Ray: the session, the sharded runner and the progress display."""
