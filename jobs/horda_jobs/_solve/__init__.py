"""The solve job: many job lists to schedule shards."""
