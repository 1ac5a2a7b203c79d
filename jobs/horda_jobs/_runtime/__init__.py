"""Running work on Ray: the session, the sharded runner and the progress display."""


class UnfinishedJobError(Exception):
    """Some shards failed, through no mistake of the user's."""
