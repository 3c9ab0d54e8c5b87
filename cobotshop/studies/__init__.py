"""Studies: a spec becomes runs, the runs are made on local processes or Dask, and each is stored as it ends."""
