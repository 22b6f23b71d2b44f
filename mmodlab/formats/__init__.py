"""Files in and out: meshes, CSV tables, TOML and NetCDF."""
