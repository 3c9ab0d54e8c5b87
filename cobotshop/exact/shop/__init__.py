"""This package models the shop in OR-Tools CP-SAT. docs/exact.md describes the model."""
