"""What `pip install` gets: the library, the command line and their data. The ROS node is built by CMakeLists.txt."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

NAME = "workpiece_placement"
DATA = {f"{NAME}.share.{folder}": folder for folder in ("config", "examples", "urdf")}

setup(
    version=ElementTree.parse(Path(__file__).with_name("package.xml")).findtext("version"),
    packages=[*find_packages(include=[NAME, f"{NAME}.*"]), *DATA],
    package_dir=DATA,
    package_data={"": ["*", "*/*"]},
    exclude_package_data={"": ["*.pyc"]},
)
