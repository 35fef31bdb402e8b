"""The ~/markers topic: the last answer for each part, or its search while that runs."""

from __future__ import annotations

import time
from collections.abc import Mapping

from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from ..qos import LATCHED

_PREVIEW_REST = 9  # times as long as the last message took to send, so that previews cost a tenth at most


class Display:
    """Every message is the whole picture, so that a subscriber who joins late misses nothing."""

    def __init__(self, node: Node, capacity: int) -> None:
        self._publisher = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._capacity = capacity
        self._answers: dict[str, list[Marker]] = {}
        self._previews: dict[str, list[Marker]] = {}
        self._rested_at = 0.0

    @property
    def rested(self) -> bool:
        """Whether there is time to spare for another preview."""
        return time.monotonic() >= self._rested_at

    def show(self, part: str, markers: list[Marker]) -> None:
        """Replace one part's picture."""
        self._previews.pop(part, None)
        self._answers.pop(part, None)
        self._answers[part] = markers
        if len(self._answers) > self._capacity:
            del self._answers[next(iter(self._answers))]
        self._publish()

    def preview(self, searches: Mapping[str, list[Marker]]) -> None:
        """Cover the pictures of these parts, and uncover all others."""
        unchanged = searches.keys() == self._previews.keys() and all(
            markers is self._previews[part] for part, markers in searches.items()
        )
        if not unchanged:
            self._previews = dict(searches)
            self._publish()

    def clear(self) -> None:
        self._answers.clear()
        self._publish()

    def _publish(self) -> None:
        began = time.monotonic()
        markers = [marker for picture in (self._answers | self._previews).values() for marker in picture]
        for number, marker in enumerate(markers):
            marker.id = number
        self._publisher.publish(MarkerArray(markers=[Marker(action=Marker.DELETEALL), *markers]))
        self._rested_at = time.monotonic() + _PREVIEW_REST * (time.monotonic() - began)
