"""The `exact` method: start-time curves, inside a corridor that convex bounds mark out."""
