"""Results on disk, as NetCDF-4."""

import io
import os

import xarray as xr

from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike, check_destination, existing_file, replacing

RESULT_FORMAT = 1
FORMAT_ATTRIBUTE = "mmodlab_format"
# Names the variable of a file that was saved from a DataArray, and should come back as one.
ARRAY_ATTRIBUTE = "mmodlab_array"
UNNAMED = "values"


def check_result_destination(path: PathLike) -> None:
    """Also keeps a slip of the fingers from writing a result over a study file or a mesh."""
    with located(path):
        if check_destination(path).suffix.lower() not in (".nc", ".nc4"):
            raise InputError("results are saved as NetCDF. Give a name that ends in .nc.")


def save(result: xr.Dataset | xr.DataArray, path: PathLike) -> None:
    """Save a result, cube or contour as NetCDF-4.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataArray
        What to save. `load` gives it back unchanged.
    path : str or path-like
        A name that ends in .nc. An earlier file is replaced only by a complete new one.

    Raises
    ------
    InputError
        If the file cannot be written, as on a full disk. Any earlier file is then unchanged.
    """
    if isinstance(result, str | os.PathLike):
        raise InputError("the result comes first and the path second: save(result, path).")
    check_result_destination(path)
    with located(path):
        if isinstance(result, xr.DataArray):
            name = str(result.name or UNNAMED)
            dataset = result.to_dataset(name=name).assign_attrs({ARRAY_ATTRIBUTE: name})
        elif isinstance(result, xr.Dataset):
            dataset = result
        else:
            raise InputError(
                f"cannot save a {type(result).__name__}. Give a result, cube or contour; "
                "a study is saved with save_study."
            )
        dataset = dataset.assign_attrs({FORMAT_ATTRIBUTE: RESULT_FORMAT}).drop_encoding()
        content = _as_netcdf(dataset)
        with replacing(path) as temporary:
            temporary.write_bytes(content)


def _as_netcdf(dataset: xr.Dataset) -> memoryview:
    """Made in memory, because HDF5 crashes the process when a disk fills up under it."""
    import h5netcdf

    compressed = {
        name: {"zlib": True, "complevel": 1, "shuffle": True}
        for name, one in dataset.variables.items()
        if one.size > 1000 and one.dtype.kind in "biuf"
    }
    content = io.BytesIO()
    try:
        # Not to_netcdf: given a buffer, older versions of xarray write only NetCDF-3.
        with h5netcdf.File(content, "w", decode_vlen_strings=True) as file:
            store = xr.backends.H5NetCDFStore(file, mode="w")
            dataset.compute().dump_to_store(store, encoding=compressed)
    except (
        AttributeError,  # an attribute with a name that NetCDF keeps for itself
        NotImplementedError,
        TypeError,
        ValueError,
        h5netcdf.CompatibilityError,
    ) as error:
        raise InputError(
            f"NetCDF cannot hold something that was added to this result ({error}). "
            "Remove it; any earlier file is unchanged."
        ) from error
    return content.getbuffer()


def load(path: PathLike) -> xr.Dataset | xr.DataArray:
    """Load what `save` wrote, wholly into memory."""
    with located(path):
        file = existing_file(path)
        try:
            dataset = xr.load_dataset(file, engine="h5netcdf", decode_timedelta=False)
        except (KeyError, OSError, RuntimeError, ValueError) as error:
            raise InputError(
                "this is not a NetCDF-4 file, or it is damaged. Give a file that mm.save wrote; "
                "a study file is opened with load_study."
            ) from error
        version = dataset.attrs.get(FORMAT_ATTRIBUTE)
        if version is None:
            raise InputError("mmodlab did not save this file. Open it with xarray.open_dataset.")
        if version != RESULT_FORMAT:
            raise InputError(
                f"it has format {version}, and this mmodlab reads format {RESULT_FORMAT}. "
                "Upgrade mmodlab."
            )
    return dataset[dataset.attrs[ARRAY_ATTRIBUTE]] if ARRAY_ATTRIBUTE in dataset.attrs else dataset
