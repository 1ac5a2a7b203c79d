"""From label shards to batches. Nothing here loads TensorFlow."""
