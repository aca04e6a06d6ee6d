"""Lays out one track: where its signals and contacts stand, and how long trains take."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from protocol.line.model import Direction, Instrument, Window, along


class SignalSite(NamedTuple):
    """What a line file says of one signal. None leaves the choice to the survey."""

    post: str
    km: float
    arrives: bool  # a section ends here
    departs: bool  # a section begins here
    speed: float  # km/h
    treadle: bool
    signal: float | None = None
    contact: float | None = None
    name: str = ""  # a frame names its signals and numbers their windows itself
    window: str = ""


def survey(direction: Direction, sites: list[SignalSite]) -> list[Instrument]:
    posts = sorted({along(direction, site.km) for site in sites})
    # Usual distances shrink on a short line, so that a model railway fits too.
    scale = min(1.0, min(b - a for a, b in pairwise(posts)) / 2000)
    signals = []
    for site in sites:
        usual = -400 if not site.departs else -60 if site.arrives else 300
        offset = usual * scale if site.signal is None else site.signal
        signals.append(along(direction, site.km) + offset)
    contacts = []
    for site, at, limit in zip(sites, signals, [*signals[1:], posts[-1]], strict=True):
        beyond = (300 if site.departs else 200) * scale
        contacts.append(
            at + (site.contact or (beyond if at + beyond < limit else (limit - at) / 2))
        )
    legs = [(b - a) * 3.6 / s.speed for s, (a, b) in zip(sites, pairwise(signals), strict=False)]
    times = [0.0, *accumulate(legs)]
    digit = "1" if direction == "even" else "2"

    def instrument(n: int, site: SignalSite) -> Instrument:
        name, window = site.name or direction, site.window or digit
        rear = ahead = None
        running = to_station = 0.0
        if site.arrives:
            rear_name = window + "a" if site.departs else window
            rear = Window(rear_name, name, direction, sites[n - 1].post, entry=False)
            other = next(k for k in range(n, -1, -1) if not sites[k].arrives)
        if site.departs:
            ahead = Window(window, name, direction, sites[n + 1].post, entry=True)
            other = next(k for k in range(n, len(sites)) if not sites[k].departs)
            running = legs[n] + (contacts[n + 1] - signals[n + 1]) * 3.6 / sites[n + 1].speed
            to_station = times[other] - times[n]
        return Instrument(
            name=name,
            post=site.post,
            direction=direction,
            rear=rear,
            ahead=ahead,
            treadle=site.treadle and site.departs,
            contact=(site.name or window) if site.arrives else None,
            signal_at=signals[n],
            contact_at=contacts[n],
            speed=site.speed / 3.6,
            running=running,
            station=sites[other].post,
            to_station=to_station,
            sections=max(0, other - n),
        )

    return [instrument(n, site) for n, site in enumerate(sites)]
