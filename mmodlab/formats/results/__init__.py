"""Results on disk: NetCDF, exports for other programs, and the files of the cache."""
