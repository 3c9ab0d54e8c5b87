"""The kernels and the engine for assembly lines."""
