"""The site's buildings in RViz, on a topic of their own."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.ros.display.markers import Markers
from crane_trajectory_planner.ros.messages import LATCHED


class Buildings:
    """Publishes the models only when they change, since their message is large.

    A worker draws them, because simplifying a large model would hold up the node's own thread.
    """

    def __init__(self, node: Node, markers: Markers) -> None:
        self._markers, self._logger = markers, node.get_logger()
        self._publisher = node.create_publisher(MarkerArray, "site_markers", LATCHED)
        self._worker = ThreadPoolExecutor(1, "buildings")
        self._models: tuple[Model, ...] = ()
        self._drawing: Future[list[Any]] | None = None

    def show(self, site: Site | None) -> None:
        """Have a site's models drawn in place of the last ones, unless they are the same."""
        if (models := (site or OPEN_SITE).models) != self._models:
            self._models = models
            self._drawing = self._worker.submit(self._markers.of_models, models)

    def tick(self) -> None:
        """Publish a drawing that is ready."""
        if (drawing := self._drawing) is None or not drawing.done():
            return
        self._drawing = None
        if error := drawing.exception():
            self._logger.error(f"the buildings could not be drawn: {error!r}")
        else:
            self._publisher.publish(MarkerArray(markers=drawing.result()))
