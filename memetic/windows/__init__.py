"""This package searches large job shops for the makespan, window by window."""
