"""The lists that a shop's plan is handed on in: plan.xlsx, and plan.csv with dates."""
