"""The weighted `exact` method: successive sublimation after Tanaka, Fujikuma and Araki, started from prices.

It looks only for an order that is better than the best known, and only for one optimum: the one whose last
job has the highest index, then whose last but one has, and so on. Every rule that breaks a tie does so for
that optimum. Rules that disagreed on ties could drop all optima between them.
"""
