"""This package resequences a plan for a statistic of its makespan under random times."""
