"""Keep the demo, the tests and the benchmarks away from any real robot. Imports no ROS."""

import os
import socket
from collections.abc import Mapping, MutableMapping

_DOMAINS = range(40, 100)
_WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
)
_claims: list[socket.socket] = []


def isolate(environment: MutableMapping[str, str] = os.environ) -> None:
    """Confine discovery to loopback, in a domain that nothing on this machine is using."""
    for name in _WAYS_OUT:
        environment.pop(name, None)
    environment.update(_loopback(environment))
    usual = environment.get("ROS_DOMAIN_ID")
    start = os.getpid() % len(_DOMAINS)
    for domain in [*_DOMAINS[start:], *_DOMAINS[:start]]:
        if str(domain) != usual and _claim(domain):
            environment["ROS_DOMAIN_ID"] = str(domain)
            return
    raise OSError(f"every ROS domain from {_DOMAINS[0]} to {_DOMAINS[-1]} is in use")


def is_on_loopback(environment: Mapping[str, str]) -> bool:
    confined = _loopback(environment).items() <= environment.items()
    return confined and not any(environment.get(name) for name in _WAYS_OUT)


def settings(environment: Mapping[str, str]) -> str:
    """What a shell must export to join an isolated environment."""
    names = [*_loopback(environment), "ROS_DOMAIN_ID"]
    return " ".join(f"{name}={environment[name]}" for name in names)


def _loopback(environment: Mapping[str, str]) -> dict[str, str]:
    if environment.get("ROS_DISTRO") == "humble":
        return {"ROS_LOCALHOST_ONLY": "1"}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def _claim(domain: int) -> bool:
    """Reserve a ROS domain, and return whether it was free.

    DDS gives a domain 250 ports, and its first participants take the ones probed here. Holding the
    last port, which DDS reaches only with 120 participants, warns our other processes off.
    """
    base = 7400 + 250 * domain
    try:
        for port in (base + 10, base + 12, base + 14):
            with socket.socket(type=socket.SOCK_DGRAM) as probe:
                probe.bind(("127.0.0.1", port))
    except OSError:
        return False
    claim = socket.socket(type=socket.SOCK_DGRAM)
    try:
        claim.bind(("127.0.0.1", base + 249))
    except OSError:
        claim.close()
        return False
    _claims[:] = [*_claims[-3:], claim]
    return True
