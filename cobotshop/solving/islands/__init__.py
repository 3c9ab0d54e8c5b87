"""One search on a Dask cluster: each worker runs an `island`, and the caller's process is their `coordinator`."""
