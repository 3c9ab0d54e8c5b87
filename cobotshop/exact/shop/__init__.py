"""This package models the shop in OR-Tools CP-SAT. docs/researchers/exact.md describes the model."""
