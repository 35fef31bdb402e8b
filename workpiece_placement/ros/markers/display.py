"""The ~/markers topic: the last answer for each part, or its search while that runs."""

from __future__ import annotations

import time
from collections.abc import Callable

from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from ..qos import LATCHED

_PREVIEW_REST = 9  # times as long as the last preview took to draw and send, so that previews cost a tenth at most


class Display:
    """Every message is the whole picture, so that a subscriber who joins late misses nothing."""

    def __init__(self, node: Node, capacity: int) -> None:
        self._publisher = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._capacity = capacity
        self._answers: dict[str, list[Marker]] = {}
        self._previews: dict[str, list[Marker]] = {}
        self._rested_at = 0.0

    def show(self, part: str, markers: list[Marker]) -> None:
        """Replace one part's picture."""
        self._previews.pop(part, None)
        self._answers.pop(part, None)
        self._answers[part] = markers
        if len(self._answers) > self._capacity:
            del self._answers[next(iter(self._answers))]
        self._publish()

    def preview(self, draw: Callable[[], dict[str, list[Marker]]]) -> None:
        """Cover the pictures of the parts that `draw` gives, and uncover all others, if there is time to spare."""
        began = time.monotonic()
        if began < self._rested_at:
            return
        previews = draw()
        if previews or self._previews:
            self._previews = previews
            self._publish()
        self._rested_at = time.monotonic() + _PREVIEW_REST * (time.monotonic() - began)

    def clear(self) -> None:
        self._answers.clear()
        self._publish()

    def _publish(self) -> None:
        markers = [marker for picture in (self._answers | self._previews).values() for marker in picture]
        for number, marker in enumerate(markers):
            marker.id = number
        self._publisher.publish(MarkerArray(markers=[Marker(action=Marker.DELETEALL), *markers]))
