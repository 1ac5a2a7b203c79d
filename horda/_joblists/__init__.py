"""Reading job lists as people keep them."""
