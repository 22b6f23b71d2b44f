"""MASTER's 2D spectrum of flux against diameter."""

from collections.abc import Iterable
from dataclasses import dataclass

from mmodlab.arrays import Array, Source
from mmodlab.environment.models.given_sizes import SizeSpectrum
from mmodlab.errors import InputError, located
from mmodlab.formats.environments.master_settings import (
    ALL,
    DEBRIS,
    ORIENTED,
    PLATE,
    SOURCES,
    TARGETS,
    Settings,
)
from mmodlab.formats.environments.master_table import (
    SpectrumTable,
    parse_spectrum,
    uncounted_cautions,
)
from mmodlab.formats.environments.run_folder import RunFiles, top_size_cautions
from mmodlab.formats.files import PathLike
from mmodlab.parameters import clean_choice

PLATE_FACTOR = 4  # a tumbling surface shows a quarter of its area, on average


@dataclass(frozen=True)
class SpectrumSource(Source):
    """With what the spectrum is of. None stands for not known."""

    target: str | None = None
    sources: str | None = None
    given: tuple[tuple[str, str], ...] = ()  # the keys that the user set, for a saved study


def read_size_spectrum(
    path: PathLike, target: str | None = None, sources: str | None = None
) -> SizeSpectrum:
    """Read MASTER's spectrum of flux against diameter, for use as a size law.

    The target and the sources are read from the file, or else from the run's master.inp. Where
    neither tells and none is given here, a warning says what was assumed.

    Parameters
    ----------
    path : str or Path
        A differential (`_d.dia`) or cumulative (`_c.dia`) spectrum, or a folder that has one.
    target : {"sphere", "tumbling_plate", "oriented_surface"}, optional
        What MASTER computed the flux on. A tumbling plate's is multiplied by 4.
    sources : {"debris", "meteoroids", "all"}, optional
        Which particles to take. By default, all that are in the file's Total column.

    Returns
    -------
    SizeSpectrum
        It has `diameters_mm`, and the `flux_m2_yr` of each diameter or more. That is per m² of
        cross-section, except for an oriented surface, whose flux cannot be converted.
    """
    with located(path):
        target, sources = _chosen("target", target, TARGETS), _chosen("sources", sources, SOURCES)
        given = tuple((key, one) for key, one in (("target", target), ("sources", sources)) if one)
        files = RunFiles(path)
        file = files.only_file("_d.dia")
        if file.suffix.lower() == ".sigm":
            raise InputError("this holds standard deviations. Give the .dia file beside it.")
        table = files.parse(file, parse_spectrum)
        files.cautions += top_size_cautions(table.edges_m[-1]) + uncounted_cautions(table)
        settings = Settings(file, table.header, files)
        fluxes_m2_yr, sources = _of_sources(table, settings, sources, files)
        target = settings.target(target)
        files.cautions += _target_cautions(target, fluxes_m2_yr[0])
        fluxes_m2_yr = fluxes_m2_yr * (PLATE_FACTOR if target == PLATE else 1)
        spectrum = SizeSpectrum(diameters_mm=1e3 * table.edges_m, flux_m2_yr=[*fluxes_m2_yr, 0])
        source = vars(files.close(files.place))
        spectrum._read_from(SpectrumSource(**source, target=target, sources=sources, given=given))
    return spectrum


def _chosen(key: str, value: str | None, options: Iterable[str]) -> str | None:
    value = value.strip().replace(" ", "_") if isinstance(value, str) else value
    return None if value is None else clean_choice(key, value, options)


def _how_to_set(key: str, value: str) -> str:
    return (
        f'size_spectrum = {{ file = "…", {key} = "{value}" }} in a study file, or give {key} to '
        "mm.read_size_spectrum"
    )


def _target_cautions(target: str | None, total_m2_yr: float) -> list[str]:
    """A spectrum is only a law of size. Its target matters to a flux that is copied from it."""
    converted = f"{PLATE_FACTOR * total_m2_yr:.4g}"
    cautions = {
        None: "neither it nor a master.inp says what its target is, so a sphere is assumed, and "
        f"its total of {total_m2_yr:.4g} is taken as per m² of cross-section and year. For a "
        f"tumbling plate, flux_m2_yr must be four times that, {converted}. To say which it is, "
        f"write {_how_to_set('target', 'sphere')}.",
        PLATE: "its target is a tumbling plate, which meets a quarter of a sphere's flux, so its "
        f"fluxes are multiplied by 4. If the environment's flux_m2_yr comes from this file, it "
        f"must be {converted}, and not the file's own {total_m2_yr:.4g}.",
        ORIENTED: "its target is an oriented surface, and no factor turns that into a flux per m² "
        "of cross-section. Do not use its total as flux_m2_yr. Its mix of sizes, too, is only "
        "that surface's. Run MASTER again with a sphere as the target.",
    }
    return [cautions[target]] if target in cautions else []


def _of_sources(
    table: SpectrumTable, settings: Settings, wanted: str | None, files: RunFiles
) -> tuple[Array, str | None]:
    """The cumulative flux of the sources that are wanted, and which sources those are."""
    held = table.sources or settings.sources()
    if wanted is None and held is None:
        files.cautions.append(
            "neither it nor a master.inp says whether its Total includes meteoroids. All of it is "
            "used, so a model of meteoroids in the same phase may count them twice. To say what "
            f"it holds, write {_how_to_set('sources', DEBRIS)}."
        )
    if wanted is None and held == ALL:
        share = (
            f" ({100 * table.meteoroids[0] / table.total[0]:.3g} % of it)" if table.sources else ""
        )
        files.cautions.append(
            f"its Total includes meteoroids{share} as well as debris. All of it is used, so a "
            "model of meteoroids in the same phase counts them twice. To take the debris alone, "
            f"write {_how_to_set('sources', DEBRIS)}."
        )
    if held is None or wanted in (None, ALL, held):
        return table.total, held or wanted
    if held != ALL:
        raise InputError(f"sources: this spectrum holds {SOURCES[held]}. Remove the key.")
    if (debris := table.debris()) is None:
        raise InputError(
            "sources: its columns do not say how the Total divides between debris and meteoroids. "
            f"Run MASTER again with {wanted} alone."
        )
    files.notes.append(f"Of its Total, {SOURCES[str(wanted)]} were taken.")
    return debris if wanted == DEBRIS else table.meteoroids, wanted
