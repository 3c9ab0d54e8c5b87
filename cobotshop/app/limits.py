"""How much a request may ask of the app."""

UPLOAD_BYTES = 64 * 2**20
"""This limit is for all files of one request together."""
UPLOAD_FILES = 20
JSON_BYTES = 2**20
NAME_LENGTH = 200
SPARE_UPLOADS = 50
"""So many of the newest uploads are kept though no problem or run uses them."""

QUEUED_RUNS = 100
WAITING_REQUESTS = 64
"""So many requests may wait for the worker that reads files and checks options."""
READING_SECONDS = 300
SEARCH_SECONDS = 3600
RUN_SECONDS = 3 * SEARCH_SECONDS
"""A run's process is ended after this time, which leaves room for compiling and for the report's own search."""
THREADS = 8
"""A machine with more usable cores allows as many threads as it has cores."""

LISTED_ROWS = 2000
"""An answer lists at most so many orders, workstations or changes."""
