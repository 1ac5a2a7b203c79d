"""The generate job: parent instances to label shards."""
