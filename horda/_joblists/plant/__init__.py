"""The tables that go with a job list, and their flags: machines, hours, downtime, tools and links."""
