"""These kernels plan shops with rules that heads and tails cannot express, such as shifts, families and due dates.

Other shops never compile them.
"""
