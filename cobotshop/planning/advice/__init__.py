"""The case for buying cobots, beside the alternatives that the user prices.

`request` tells the method from start to end. `prices` reads what the user gives, `books` draws books of orders,
`choices` changes the shop, `trials` runs the searches, and `result` turns their figures into money and a verdict.
"""
