"""Real nodes in processes of their own, on a ROS domain that no other test uses."""

import contextlib
import gc
import os
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
import rclpy
import yaml
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions

from crane_trajectory_planner.ros.middleware import subscribe_draining

# Only a failing test waits this long, so it can allow for a very busy machine.
PATIENCE = 60.0
CONFIG = Path(__file__).parent.parent / "config"
_DOMAINS = 101


class NodeProcess:
    """One of the package's executables, with its output in `log`."""

    def __init__(self, command, environment, log_file):
        self.name, self._log_file = command[0], log_file
        with log_file.open("w") as output:
            # With setpriv, the node dies even if the test run is killed outright.
            self._process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *map(str, command)],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        self.pid = self._process.pid
        self._stopped = False

    @property
    def log(self):
        return self._log_file.read_text(errors="replace")

    @property
    def returncode(self):
        return self._process.poll()

    @property
    def crashed(self):
        return not self._stopped and self.returncode == 1 and "Traceback" in self.log

    def shared_memory_ports(self):
        """List the Fast DDS ports that it receives on, by the exclusive lock it holds on each."""
        files = []
        for descriptor in Path(f"/proc/{self.pid}/fd").iterdir():
            with contextlib.suppress(FileNotFoundError):  # It may have been closed since.
                files.append(descriptor.readlink())
        return [file.name for file in files if file.match("fast*_port*_el")]

    def signal(self, number):
        self._process.send_signal(number)

    def stop(self, patience=10.0):
        """Ask it to end, then kill whatever is left of its process group. Give its exit status."""
        if not self._stopped:
            self._stopped = True
            self.signal(signal.SIGINT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(patience)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
        return self._process.wait()


class RosNetwork:
    """A context manager. Its `node` is the test's own, and spins only while the test waits."""

    def __enter__(self):
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
            os.environ.pop(name, None)
        self.processes, self._clients = [], {}
        with contextlib.ExitStack() as cleanup:
            self.folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
            self.domain = _reserve_domain(cleanup)
            self.context = rclpy.Context()
            rclpy.init(
                args=["--ros-args", "--disable-external-lib-logs"],
                context=self.context,
                domain_id=self.domain,
                signal_handler_options=SignalHandlerOptions.NO,
            )
            cleanup.callback(self.context.try_shutdown)
            self.node = rclpy.create_node("probe", context=self.context)
            cleanup.callback(self.node.destroy_node)
            self.executor = SingleThreadedExecutor(context=self.context)
            self.executor.add_node(self.node)
            cleanup.callback(self.executor.shutdown)
            # A full collection takes a starved test seconds.
            gc.freeze()
            cleanup.callback(gc.unfreeze)
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_):
        self._cleanup.close()

    @property
    def environment(self):
        """The variables with which a process joins this domain."""
        own = {"ROS_DOMAIN_ID": str(self.domain), "ROS_LOG_DIR": str(self.folder)}
        return {**os.environ, **own, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

    def start(self, executable, parameters=None, *, namespace="", remap=None, files=(), args=()):
        """Start a node. As in a launch file, `parameters` override those in `files`."""
        stem = self.folder / f"{len(self.processes)}-{executable}"
        command = [executable, *args, "--ros-args", "-r", f"__ns:=/{namespace.strip('/')}"]
        for old, new in (remap or {}).items():
            command += ["-r", f"{old}:={new}"]
        if parameters:
            files = [*files, stem.with_suffix(".yaml")]
            files[-1].write_text(yaml.safe_dump({"/**": {"ros__parameters": parameters}}))
        for file in files:
            command += ["--params-file", file]
        process = NodeProcess(command, self.environment, stem.with_suffix(".log"))
        self.processes.append(process)
        self._cleanup.callback(process.stop)
        return process

    def wait_until(self, condition, timeout=PATIENCE):
        """Spin until `condition()` is true, and give its value."""
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            if time.monotonic() > deadline or any(p.crashed for p in self.processes):
                logs = (f"{p.name} (exit status {p.returncode}):\n{p.log}" for p in self.processes)
                pytest.fail("\n".join([f"A node crashed, or {timeout:g} s have passed.", *logs]))
            self.executor.spin_once(timeout_sec=0.02)
        return value

    def result(self, future, timeout=PATIENCE):
        self.wait_until(future.done, timeout)
        return future.result()

    def record(self, message_type, topic, *, latched=False):
        """Give a list to which every message on a topic is added."""
        messages = []
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        qos = QoSProfile(depth=1000, durability=durability)
        self.subscribe(message_type, topic, messages.append, qos)
        return messages

    def subscribe(self, message_type, topic, read, qos=None):
        """Read all that is queued at each turn, so that a starved test does not fall behind."""
        subscribe_draining(self.node, message_type, topic, read, qos or QoSProfile(depth=1000))

    def call(self, service_type, name, request=None):
        """Call a service. The first call may be made twice, so it must not matter if it is."""
        request, known = request or service_type.Request(), name in self._clients
        if not known:
            self._clients[name] = self.node.create_client(service_type, name)
        client = self._clients[name]
        self.wait_until(client.service_is_ready)
        if known:
            return self.result(client.call_async(request))
        return self.first_answer(lambda: client.call_async(request))

    def first_answer(self, ask):
        """Ask until answered, as a server drops its answer to a client it has yet to discover."""
        asked = [ask()]
        timer = self.node.create_timer(2.0, lambda: asked.append(ask()))
        try:
            return self.wait_until(lambda: [each for each in asked if each.done()])[0].result()
        finally:
            self.node.destroy_timer(timer)

    def forget_clients(self):
        """Take the next call of each service for its first, as it is to a restarted node."""
        while self._clients:
            self.node.destroy_client(self._clients.popitem()[1])

    def set_parameters(self, node_name, values):
        """Set all or none of another node's parameters, and give the SetParametersResult."""
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        request = SetParametersAtomically.Request(parameters=parameters)
        service = f"{node_name}/set_parameters_atomically"
        return self.call(SetParametersAtomically, service, request).result


def _reserve_domain(cleanup):
    """Find a domain other than 0 by binding a socket name, which no crash can leave behind."""
    first = int(os.environ.get("ROS_DOMAIN_ID") or 0)
    reservation = cleanup.enter_context(socket.socket(socket.AF_UNIX))
    for offset in range(_DOMAINS - 1):
        domain = (first + offset) % _DOMAINS + 1
        with contextlib.suppress(OSError):
            reservation.bind(f"\0crane_trajectory_planner-test-domain-{domain}")
            return domain
    raise RuntimeError("every ROS domain is taken by another test")
