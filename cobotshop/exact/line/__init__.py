"""The assembly line in CP-SAT."""
