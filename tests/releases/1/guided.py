"""Prints the orders that the model of release 1 gives on lists of several shapes."""

import json

import horda

instances = [horda.generate(n, 5000, rdd, seed=n) for n in (30, 120, 400) for rdd in (0.2, 0.6)]
print(json.dumps([horda.solve(one, method="horda", model="shipped.npz").order for one in instances]))
