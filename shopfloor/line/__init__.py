"""Assembly lines: tasks to share out over stations, each with one worker and at most one cobot."""
