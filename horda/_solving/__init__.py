"""Running one method, ours or the user's, on one instance."""
