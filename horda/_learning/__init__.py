"""What all guides have in common: their record, the model file and the forward pass."""
