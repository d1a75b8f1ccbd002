"""Build the pip package: everything but the ROS interfaces, which CMakeLists.txt generates."""

from pathlib import Path
from xml.etree import ElementTree as ET

from setuptools import setup

manifest = ET.parse(Path(__file__).with_name("package.xml"))

setup(version=manifest.findtext("version"), description=manifest.findtext("description"))
