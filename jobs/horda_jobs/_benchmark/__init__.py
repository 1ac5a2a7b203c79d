"""The benchmark job: methods on a grid of instances, to result shards and a summary."""
