"""What the terminal says about a result."""
