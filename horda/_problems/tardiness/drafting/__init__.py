"""HORDA with a draft: a complete schedule that the pass carries down, and the prices that it came from.

Prices drop the splits that are clearly worse, and each close split is tried on the draft. So few decisions
read their subproblems, and those of very many jobs simply follow the draft.
"""
