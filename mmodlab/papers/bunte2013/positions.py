"""Section 4.2: the Sun and the Earth, as seen from the Moon."""

import datetime
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from mmodlab import orbits
from mmodlab.arrays import Array
from mmodlab.papers.bunte2013 import published
from mmodlab.papers.drawing import finish, grouped_bars, legend_below, new_chart, new_figure
from mmodlab.papers.scoring import PREDICTED, Row
from mmodlab.plots.axes import colour

TO_ECLIPTIC = Rotation.from_euler("x", -23.439279, degrees=True)
ECLIPSE_DAY = datetime.datetime(1950, 1, 1) + datetime.timedelta(int(published.ECLIPSE_DAY_1950))
ECLIPSE_H = 24 * (published.ECLIPSE_DAY_1950 % 1)


def _from_moon(day: datetime.datetime, hours: Array) -> tuple[Array, Array]:
    """Unit vectors to the Sun and the Earth. The ecliptic is within 2° of the Moon's equator."""
    dates = [day + datetime.timedelta(hours=one) for one in hours.tolist()]
    sun, earth = (
        TO_ECLIPTIC.apply(orbits.body_position_km(body, dates, centre="moon"))
        for body in ("sun", "earth")
    )
    return sun / np.linalg.norm(sun, axis=1)[:, None], earth / np.linalg.norm(earth, axis=1)[
        :, None
    ]


def _greatest_eclipse_h() -> float:
    hours = np.arange(0, 24, 1 / 240)
    return float(hours[np.linalg.norm(np.add(*_from_moon(ECLIPSE_DAY, hours)), axis=1).argmin()])


def _full_moon(near: str) -> tuple[datetime.datetime, Array, Array]:
    """The hour, within ten days, at which the two are most nearly in line."""
    day, hours = datetime.datetime.fromisoformat(near), np.arange(-240, 264)
    sun, earth = _from_moon(day, hours)
    best = (sun * earth).sum(axis=1).argmax()
    return day + datetime.timedelta(hours=int(hours[best])), sun[best], earth[best]


def figure_2() -> Figure:
    """The eclipse of 14 December 2001. The Sun and the Earth are then on opposite sides of the
    Moon, so their unit vectors add up to nearly nothing."""
    hours = np.linspace(ECLIPSE_H - 6, ECLIPSE_H + 6, 49)
    sums = np.add(*_from_moon(ECLIPSE_DAY, hours))
    figure, ax = new_chart("Figure 2. The solar eclipse of 14 December 2001")
    for number, axis in enumerate("xy"):
        ax.plot(hours - ECLIPSE_H, sums[:, number], color=colour(number), label=f"ecliptic {axis}")
    ax.axvline(0, color="black", linewidth=1, label="greatest eclipse, published: 20:52 UTC")
    finish(ax, xlabel="Hours from the greatest eclipse")
    ax.set_ylabel("Sum of the two unit vectors")
    legend_below(figure)
    return figure


def figure_3() -> Figure:
    """Five full moons, at which the Sun and the Earth lie the same way from the Moon."""
    times, suns, earths = zip(*map(_full_moon, published.FULL_MOONS), strict=True)
    figure = new_figure("Figure 3. The Sun and the Earth from the Moon, at full moon", 7.5, 5)
    for number, ax in enumerate(figure.subplots(2, sharex=True)):
        heights = {"Sun": np.array(suns)[:, number], "Earth": np.array(earths)[:, number]}
        grouped_bars(ax, [time.strftime("%Y-%m-%d\n%H h UTC") for time in times], heights)
        ax.axhline(0, color="black", linewidth=0.8)
        ax.set(ylim=(-1.05, 1.05), ylabel=f"Unit vector's ecliptic {'xy'[number]}")
    legend_below(figure)
    return figure


def rows() -> Iterator[Row]:
    quantity = "Hour of the greatest eclipse (UTC)"
    yield Row("Figure 2", quantity, ECLIPSE_H, _greatest_eclipse_h(), PREDICTED, 1 / 60 / ECLIPSE_H)
    for date in published.FULL_MOONS:
        quantity = f"Day of the full moon of {date[:7]}"
        yield Row("Figure 3", quantity, int(date[-2:]), _full_moon(date)[0].day, PREDICTED, 0)
