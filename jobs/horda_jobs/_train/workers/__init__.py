"""What runs in each worker of the Ray Train job."""
