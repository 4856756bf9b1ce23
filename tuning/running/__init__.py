"""Where runs happen: in batches, on threads or on a Dask cluster."""
