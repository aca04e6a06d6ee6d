"""Joins a post to the real sensors and outputs that its line file names."""

from functools import partial
from math import inf

from blockline.hardware.departures import Departures
from blockline.hardware.outputs import Outputs
from blockline.hardware.sensors import Sensors
from blockline.live.local_post import LocalPost
from broker.link import Locate


def attach(local: LocalPost, locate: Locate) -> None:
    post = local.post
    if not (post.sensors or post.outputs):
        return
    departures = Departures(local)
    sensors = Sensors(post, locate, departures.sensed)
    outputs = Outputs(local, locate, sensors)
    links = [*([sensors.link] if post.sensors else []), *(p.link for p in outputs.ports)]
    local.listeners += [outputs.show, departures.look]
    # The post's own connection is the one that gives up on a broker.
    local.companions += [partial(link.run, inf) for link in links]
    local.companions += [outputs.run, departures.run]
