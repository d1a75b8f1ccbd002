"""The life of a node's process."""

from __future__ import annotations

import gc
import signal
import sys
from collections.abc import Callable

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from crane_trajectory_planner.errors import InputError

# It gets the node, its executor, and the list to which each signal is added as it comes.
Serve = Callable[[Node, SingleThreadedExecutor, list[int]], None]


def run_node(program: str, name: str, serve: Serve) -> int:
    """Make a node, serve with it, and give the exit status: 2 for bad input."""
    # rclpy's own handlers would end the context in mid-callback, and before any stop is sent.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(number))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, executor = Node(name), SingleThreadedExecutor()
    executor.add_node(node)
    gc.freeze()  # A full collection would search every imported module, and hold up a stop.
    try:
        serve(node, executor, signals)
    except InputError as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 2
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
    return 0
