"""The search for robotic cells."""
