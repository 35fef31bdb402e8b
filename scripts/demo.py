"""Places the example bracket through the ROS 2 service, and saves a picture and a report in the given folder."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rclpy
from ament_index_python import get_package_prefix
from demo_picture import save_picture
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from workpiece_placement import Job, Placement, load_job
from workpiece_placement.io.resources import resource
from workpiece_placement.io.summary import placement_summary
from workpiece_placement.report.page import report_page
from workpiece_placement.ros.sending import job_request, placement_from
from workpiece_placement.srv import PlaceWorkpiece

PACKAGE = "workpiece_placement"
PATIENCE = 120  # seconds


def main(folder: Path) -> int:
    stay_on_this_machine()
    job = load_job(resource("examples/bracket.yaml"))
    with running_node() as (node, wait_for):
        heard: list[TransformStamped] = []
        node.create_subscription(TFMessage, "/tf", lambda message: heard.extend(message.transforms), 10)
        before = ask(node, wait_for, "evaluate", job)
        print(f"Where it starts: {(before.codes != 0).sum()} of {len(job.poses)} points cannot be reached.\n")
        after = ask(node, wait_for, "place", job)
        print(placement_summary(job, after))
        if not after.success:
            return 1
        wait_for(lambda: heard, "a frame on /tf")
        print(describe(heard[-1]))

    folder.mkdir(parents=True, exist_ok=True)
    picture, report = folder / "before-after.png", folder / "report.html"
    save_picture(job, before, after, picture)
    report.write_text(report_page(job, after), encoding="utf-8")
    print(f"\nPicture: {picture}\nReport:  {report}")
    return 0


def stay_on_this_machine() -> None:
    """Loopback and a domain of our own, so that the demo never reaches a real robot's network."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


@contextmanager
def running_node() -> Iterator[tuple[Node, Callable[..., None]]]:
    """Starts the placement node in another process. Gives a node of our own, and a way to spin it until an event."""

    def wait_for(event: Callable[[], Any], what: str) -> None:
        deadline = time.monotonic() + PATIENCE
        while not event():
            if server.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"Gave up waiting for {what}.")
            rclpy.spin_once(node, timeout_sec=0.1)

    executable = Path(get_package_prefix(PACKAGE), "lib", PACKAGE, "placement_node")
    with subprocess.Popen([executable, "--ros-args", "--log-level", "warn"]) as server:
        try:
            rclpy.init(args=[])
            node = rclpy.create_node("demo")
            yield node, wait_for
        finally:
            server.send_signal(signal.SIGINT)
            rclpy.try_shutdown()


def ask(node: Node, wait_for: Callable[..., None], service: str, job: Job) -> Placement:
    client = node.create_client(PlaceWorkpiece, f"/{PACKAGE}/{service}")
    wait_for(client.service_is_ready, client.srv_name)
    print(f"Calling {client.srv_name}", flush=True)
    answer = client.call_async(job_request(job))
    wait_for(answer.done, f"the answer of {client.srv_name}")
    if not answer.result().points:
        sys.exit(answer.result().message)
    return placement_from(answer.result())


def describe(heard: TransformStamped) -> str:
    shift, turn = heard.transform.translation, heard.transform.rotation
    return (
        f"Heard on /tf: {heard.header.frame_id} -> {heard.child_frame_id}\n"
        f"  translation  x {shift.x:.4f}  y {shift.y:.4f}  z {shift.z:.4f}\n"
        f"  rotation     x {turn.x:.4f}  y {turn.y:.4f}  z {turn.z:.4f}  w {turn.w:.4f}"
    )


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
