"""The ablation study: variations of one recipe, trained and compared."""
