"""setuptools' build backend, plus the ROS wheels on the platforms that have them."""

import wheels
from setuptools.build_meta import (
    build_sdist,
    build_wheel,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_wheel",
]


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    if not wheels.wanted():
        return []
    wheels.require_prerequisites()
    return wheels.requirements("runtime.txt") + wheels.requirements("build.txt")
