"""What was really done: `lists` and `logs` read reports, and `history` makes the lots of a plan of them."""
