"""This package models the assembly line in CP-SAT."""
