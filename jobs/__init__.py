"""Many runs: limits, the store, Dask and reports."""
