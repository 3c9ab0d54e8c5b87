"""This package turns plans into event logs and logs into shops, and reads and writes the logs' files."""
