"""Who reads each topic of a simulated line. A node subscribes alike in all its lives."""

from protocol.node import Node
from protocol.topics import Topic


class Routes(dict[Topic, list[str]]):
    """A topic's readers are worked out when it is first looked up."""

    def __init__(self) -> None:
        self._subscribers: set[str] = set()
        self._wanted: dict[tuple[str, str], list[tuple[Topic, str]]] = {}  # by party and leaf

    def subscribe(self, node: Node) -> None:
        if node.name not in self._subscribers:
            self._subscribers.add(node.name)
            self.clear()
            for topic in node.subscriptions:
                self._wanted.setdefault((topic.party, topic.leaf), []).append((topic, node.name))

    def __missing__(self, topic: Topic) -> list[str]:
        near = (x for by in (topic.party, "+") for x in self._wanted.get((by, topic.leaf), ()))
        self[topic] = found = [name for wanted, name in near if wanted.takes(topic)]
        return found
