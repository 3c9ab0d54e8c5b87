"""This package describes assembly lines: tasks to share out over stations with one worker and at most one cobot."""
