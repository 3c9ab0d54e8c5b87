"""This package extends the general model to resources, capacity in steps, tending cobots and options that repeat."""
