"""Starts and shuts down a node's process."""

from __future__ import annotations

import gc
import logging
import signal
import sys
from collections.abc import Callable

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from crane_trajectory_planner.errors import InputError

#: The planner node's name, unless it is remapped.
PLANNER_NODE = "crane_trajectory_planner"
#: A node's main loop. It gets the node, its executor, and a list of the signals received so far.
Serve = Callable[[Node, SingleThreadedExecutor, list[int]], None]


class LogForwarder(logging.Handler):
    """Passes the records of a Python logger on to a node's log, as warnings."""

    def __init__(self, node: Node) -> None:
        super().__init__(logging.WARNING)
        self._logger = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._logger.warning(record.getMessage())


def run_node(program: str, name: str, serve: Serve) -> int:
    """Create a node, run `serve` on it, and shut it down.

    Args:
        program: The executable's name, for error messages.
        name: The node's name.
        serve: The node's main loop.

    Returns:
        The exit status: 0, or 2 for bad input.
    """
    # rclpy's own handlers would shut the context down during a callback, before any stop is sent.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(number))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, executor = Node(name), SingleThreadedExecutor()
    executor.add_node(node)
    # A full garbage collection would otherwise scan every imported module, and could delay a stop.
    gc.freeze()
    try:
        serve(node, executor, signals)
    except InputError as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 2
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
    return 0
