"""This package searches for a short plan where each lot holds one machine and at most one worker."""
