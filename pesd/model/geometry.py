"""Straight-line distances between nodes."""

from __future__ import annotations

import math

from pesd.model.case import Node

_EARTH_RADIUS_KM = 6371.0088


def great_circle_km(lon_a: float, lat_a: float, lon_b: float, lat_b: float) -> float:
    east, north = math.radians(lon_b - lon_a), math.radians(lat_b - lat_a)
    shrink = math.cos(math.radians(lat_a)) * math.cos(math.radians(lat_b))
    haversine = math.sin(north / 2) ** 2 + shrink * math.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, max(0.0, haversine))))


def distance_on_earth_km(a: Node, b: Node) -> float | None:
    if a.lon is None or a.lat is None or b.lon is None or b.lat is None:
        return None
    return great_circle_km(a.lon, a.lat, b.lon, b.lat)


def distance_on_drawing(a: Node, b: Node) -> float | None:
    if a.x is None or a.y is None or b.x is None or b.y is None:
        return None
    return math.hypot(b.x - a.x, b.y - a.y)
