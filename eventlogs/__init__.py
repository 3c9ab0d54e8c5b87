"""Plans as event logs, and XES files."""
