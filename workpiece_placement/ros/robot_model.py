"""The URDF that robot_state_publisher and RViz get for a job's robot."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from ..collision.links import link_shapes
from ..frames import Array
from ..io.documents import parse_document
from ..io.job import load_job
from ..io.link_geometry import mesh_file
from ..io.resources import resource
from ..io.robot import urdf_text
from ..io.text import PathLike, locate, read_text
from ..io.xml_reader import parse_xml
from ..job import Job
from ..kinematics.kr6r900 import kr6r900
from .sending import bare_urdf

_ORANGE = "1 0.45 0.05 1"


class RobotModel(NamedTuple):
    urdf: str
    root: str  # the link that the others hang from, which is not the base of an arm on a ceiling
    base: str
    tip: str


def robot_model(job_file: PathLike) -> RobotModel:
    """The job's own URDF where it has one, drawn as capsules where it shows nothing. Raises `InputError`."""
    path = Path(job_file).absolute()
    job = load_job(path)
    robot = job.robot
    source, args = _source(path, job)
    document = parse_xml(urdf_text(source, args)) if source else bare_urdf(robot)
    if source:
        _resolve_meshes(document, source.parent)
    _hold_other_joints(document, robot.joint_names)
    links = {link.get("name", ""): link for link in document.findall("link")}
    if all(links[name].find("visual") is None for name in robot.link_names):
        _draw_capsules(links, job)
    children = {child.get("link") for child in document.findall("joint/child")}
    root = next(name for name in links if name not in children)
    return RobotModel(tostring(document, "unicode"), root, robot.base_link, robot.tip_link)


def _source(path: Path, job: Job) -> tuple[Path | None, Mapping[str, object] | None]:
    """The URDF or xacro file of a job that has loaded, with xacro's arguments; no file for a DH table."""
    if job.robot.body is kr6r900().body:
        return resource("urdf/kr6r900.urdf"), None
    entry = parse_document(read_text(path), str(path))["robot"]
    if isinstance(entry, str):
        entry = {"urdf": entry} if Path(entry).suffix.lower() in (".urdf", ".xacro", ".xml") else {}
    return (locate(entry["urdf"], path.parent, "robot") if "urdf" in entry else None), entry.get("args")


def _resolve_meshes(document: Element, folder: Path) -> None:
    """RViz reads no relative path, and no package that is not installed. A visual with no file is left out."""
    for link in document.findall("link"):
        for shape in (*link.findall("visual"), *link.findall("collision")):
            mesh = shape.find("geometry/mesh")
            if mesh is None:
                continue
            if found := mesh_file(mesh.get("filename", ""), folder):
                mesh.set("filename", f"file://{found.absolute()}")
            elif shape.tag == "visual":
                link.remove(shape)


def _hold_other_joints(document: Element, moving: tuple[str, ...]) -> None:
    """Nobody publishes a positioner's or a gripper's joints here, and their links would drop out of TF."""
    for joint in document.findall("joint"):
        mimic = joint.find("mimic")
        if joint.get("name") not in moving and (mimic is None or mimic.get("joint") not in moving):
            joint.set("type", "fixed")
            if mimic is not None:
                joint.remove(mimic)


def _draw_capsules(links: Mapping[str, Element], job: Job) -> None:
    robot = job.robot
    for capsule in link_shapes(robot, job.cell.link_radius if job.cell else None).capsules:
        link = links[(robot.base_link, *robot.link_names)[capsule.link]]
        x, y, z = along = capsule.end - capsule.start
        rpy = (0, np.arctan2(np.hypot(x, y), z), np.arctan2(y, x))
        length = float(np.linalg.norm(along))
        if length:
            _add_visual(link, capsule.start + along / 2, rpy, "cylinder", radius=capsule.radius, length=length)
        for end in (capsule.start, capsule.end):
            _add_visual(link, end, rpy, "sphere", radius=capsule.radius)


def _add_visual(link: Element, xyz: Array, rpy: tuple[float, ...], kind: str, **size: float) -> None:
    visual = SubElement(link, "visual")
    SubElement(visual, "origin", xyz=" ".join(f"{v:.6f}" for v in xyz), rpy=" ".join(f"{v:.6f}" for v in rpy))
    SubElement(SubElement(visual, "geometry"), kind, {name: f"{value:.6f}" for name, value in size.items()})
    SubElement(SubElement(visual, "material", name="capsule"), "color", rgba=_ORANGE)
