"""Lays positions out on a flat drawing, with no map behind them.

The projection is azimuthal equidistant about the positions' middle, so the date line and the poles
are nothing special. North is up at that middle, and distances from it are true.
"""

from collections.abc import Iterator, Sequence
from math import atan2, cos, degrees, dist, floor, hypot, log10, radians, sin, sqrt
from typing import NamedTuple

from resolver.decisions.places import distance_km

Pair = tuple[float, float]

WIDTH, HEIGHT = 400, 280
_MARGIN = 46
_LEAST_SPAN_KM = 1.0
_LONGEST_SCALE = 110
_MARKER_ROOM = 25
_GOLDEN_ANGLE = 2.39996


class Pin(NamedTuple):
    """A position, and where its marker stands: aside, if another is in the way."""

    x: float
    y: float
    marker_x: float
    marker_y: float


class Plot(NamedTuple):
    pins: list[Pin]
    scale_km: float
    scale_length: float


def lay_out(positions: Sequence[Pair]) -> Plot:
    """`positions` are one or more (latitude, longitude)."""
    middle = _middle(positions)
    xs, ys = zip(*(_project(middle, position) for position in positions), strict=True)
    zoom = min(
        (size - 2 * _MARGIN) / max(max(values) - min(values), _LEAST_SPAN_KM)
        for size, values in ((WIDTH, xs), (HEIGHT, ys))
    )
    centre_x, centre_y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    pins: list[Pin] = []
    for east, north in zip(xs, ys, strict=True):
        point = (WIDTH / 2 + (east - centre_x) * zoom, HEIGHT / 2 - (north - centre_y) * zoom)
        free = (spot for spot in _around(point) if all(dist(spot, pin[2:]) >= _MARKER_ROOM for pin in pins))
        pins.append(Pin(*(round(value, 1) for value in (*point, *next(free, point)))))
    scale_km = _round_down(_LONGEST_SCALE / zoom)
    return Plot(pins, scale_km, round(scale_km * zoom, 1))


def _middle(positions: Sequence[Pair]) -> Pair:
    angles = [(radians(lat), radians(lon)) for lat, lon in positions]
    x = sum(cos(lat) * cos(lon) for lat, lon in angles)
    y = sum(cos(lat) * sin(lon) for lat, lon in angles)
    z = sum(sin(lat) for lat, _ in angles)
    return degrees(atan2(z, hypot(x, y))), degrees(atan2(y, x))


def _project(middle: Pair, position: Pair) -> Pair:
    """Kilometres east and north of the middle."""
    start, end, turn = radians(middle[0]), radians(position[0]), radians(position[1] - middle[1])
    bearing = atan2(sin(turn) * cos(end), cos(start) * sin(end) - sin(start) * cos(end) * cos(turn))
    km = distance_km(*middle, *position)
    return km * sin(bearing), km * cos(bearing)


def _around(point: Pair) -> Iterator[Pair]:
    """The point, then a spiral about it, clear of the edges and the scale."""
    for n in range(1000):
        radius, angle = 8 * sqrt(n), n * _GOLDEN_ANGLE
        x, y = point[0] + radius * cos(angle), point[1] + radius * sin(angle)
        if 14 <= x <= WIDTH - 14 and 14 <= y <= HEIGHT - _MARGIN + 1:
            yield x, y


def _round_down(km: float) -> float:
    power = 10.0 ** floor(log10(km))
    return max(digit * power for digit in (0.5, 1, 2, 5) if digit * power <= km)
