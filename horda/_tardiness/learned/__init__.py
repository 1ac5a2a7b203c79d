"""The learned regressor: features, model files, the forward pass and label harvesting."""
