"""The training job: label shards in, one model file out."""
