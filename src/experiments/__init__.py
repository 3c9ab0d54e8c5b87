"""The research bench: generators, baselines, studies and statistics."""
