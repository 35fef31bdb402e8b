"""Turns a venv with the ROS 2 wheels in it into a prefix that CMake can build against."""

from __future__ import annotations

import re
import subprocess
import tempfile
from pathlib import Path

# No wheel has tf2_msgs. This one message is all of it that goes over the wire on /tf.
TF2_MSGS = {
    "msg/TFMessage.msg": "geometry_msgs/TransformStamped[] transforms\n",
    "CMakeLists.txt": """\
cmake_minimum_required(VERSION 3.16)
project(tf2_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
rosidl_generate_interfaces(tf2_msgs msg/TFMessage.msg DEPENDENCIES geometry_msgs)
ament_package()
""",
    "package.xml": """\
<package format="3">
  <name>tf2_msgs</name>
  <version>0.0.0</version>
  <description>The message on /tf.</description>
  <maintainer email="maintainers@example.org">The workpiece_placement project</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
""",
}


def mend_prefix(venv: Path) -> None:
    """Remove what would stop CMake, or make colcon warn."""
    # The wheels export the Python and NumPy include folders of the machine that built them.
    for file in venv.glob("share/*/cmake/*__rosidl_generator_pyExport.cmake"):
        _replace(file, r'(INTERFACE_INCLUDE_DIRECTORIES) "/.*"', r'\1 ""')
    # Our package would export its own in turn, and CMake refuses those when the venv is in the checkout.
    generator = venv / "share/rosidl_generator_py/cmake/rosidl_generator_py_generate_interfaces.cmake"
    _replace(generator, r"PUBLIC( \$\{Python3_INCLUDE_DIRS\})", r"PRIVATE\1")
    # colcon sources one of these from every prefix below a workspace.
    for shell in ("sh", "bash", "zsh"):
        (venv / f"local_setup.{shell}").touch()


def add_tf2_msgs(venv: Path, environment: dict[str, str]) -> None:
    """Generate tf2_msgs/TFMessage into the venv, unless it is there."""
    if (venv / "share/tf2_msgs/cmake/tf2_msgsConfig.cmake").exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        source, build = Path(folder, "tf2_msgs"), Path(folder, "build")
        (source / "msg").mkdir(parents=True)
        for name, text in TF2_MSGS.items():
            (source / name).write_text(text)
        options = ["-Wno-dev", "-DBUILD_TESTING=OFF", f"-DCMAKE_INSTALL_PREFIX={venv}"]
        for command in (["-S", source, "-B", build, *options], ["--build", build, "-j2"], ["--install", build]):
            subprocess.run(["cmake", *map(str, command)], env=environment, stdout=subprocess.DEVNULL, check=True)


def _replace(file: Path, pattern: str, replacement: str) -> None:
    text, count = re.subn(pattern, replacement, file.read_text())
    if count:  # an untouched file keeps its date, so that nothing is built again
        file.write_text(text)
