"""In a study a spec becomes runs, which are made on local processes or Dask, and each is stored as it ends."""
