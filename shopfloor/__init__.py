"""This package holds what is planned: problems, plans, the rule checker and file formats."""
