"""This package holds the model for shops with split tasks, smallest lots, calendars, families or slots that are already
in use.
"""
