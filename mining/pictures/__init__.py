"""This package draws pictures of any event log: its process model, its waiting times and its local process models."""

from mining.pictures.drawing import (
    FILE_NAMES,
    Pictures,
    draw_pictures,
    performance_graph,
    process_model,
    write_pictures,
)
from mining.pictures.local import local_models
from mining.pictures.picture import Picture

__all__ = [
    "FILE_NAMES",
    "Picture",
    "Pictures",
    "draw_pictures",
    "local_models",
    "performance_graph",
    "process_model",
    "write_pictures",
]
