"""What makes a job list a shop: release dates, machines and their state, setups, and an earlier plan."""
