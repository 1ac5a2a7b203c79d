"""How far a run has come: its budget, its validation, and what it has stored."""
