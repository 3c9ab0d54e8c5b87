"""This package searches shops of one workstation, whose capacity may vary, and whose orders are single jobs."""
