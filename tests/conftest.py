"""Settings for every test."""

import gc

from hypothesis import HealthCheck, settings

# Seeded, and free of time limits: a kernel's first call compiles it, and a busy machine is no failure.
settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")

# Compiling makes millions of objects that stay, and the collector would go through them again and again.
gc.set_threshold(100_000)
