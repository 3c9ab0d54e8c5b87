"""Words, figures, files and reports. Nothing here computes a plan."""
