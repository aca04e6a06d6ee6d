"""Joins a post to the real sensors and outputs that its line file names."""

from functools import partial
from math import inf

from blockline.hardware.departures import Departures
from blockline.hardware.outputs import Outputs
from blockline.hardware.sensors import Sensors
from stations.party import Locate
from stations.process import PostProcess


def attach(process: PostProcess, locate: Locate) -> None:
    post = process.box.post
    if not (post.sensors or post.outputs):
        return
    departures = Departures(process)
    sensors = Sensors(post.sensors, locate, departures.sensed)
    outputs = Outputs(process, locate, sensors)
    links = [*([sensors.link] if post.sensors else []), *(p.link for p in outputs.ports)]
    process.listeners += [outputs.show, departures.look]
    # The post's own connection is the one that gives up on a broker.
    process.companions += [partial(link.run, inf) for link in links]
    process.companions += [outputs.run, departures.run]
