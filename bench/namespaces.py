"""Two hosts in network namespaces, joined by one link and to nothing else."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

# Its own /dev/shm, so that DDS has no way to the other host but the link.
_ALONE = 'mount -t tmpfs tmpfs /dev/shm && exec "$@"'


@dataclass(frozen=True)
class Host:
    name: str

    def command(self, *words: str) -> list[str]:
        return ["ip", "netns", "exec", self.name, "sh", "-c", _ALONE, "sh", *words]

    def drop(self, percent: int) -> None:
        """Lose this share of the packets that come in over the link."""
        some = f"numgen random mod 100 < {percent}" if percent < 100 else ""
        rule = f'iifname "wire" {some} drop;' if percent else ""
        chain = f"chain incoming {{ type filter hook prerouting priority 0; {rule} }}"
        _run(*self.command("nft", f"flush ruleset; table ip faults {{ {chain}; }}"))


def require_tools() -> None:
    if os.geteuid():
        sys.exit("This benchmark makes network namespaces, so it must run as root.")
    for tool, package in ("ip", "iproute2"), ("nft", "nftables"):
        if not shutil.which(tool):
            sys.exit(f"Missing prerequisite: {tool} (apt install {package})")


@contextmanager
def two_hosts() -> Iterator[tuple[Host, Host]]:
    near, far = (Host(f"pose_bridge_{os.getpid()}_{name}") for name in ("near", "far"))
    with ExitStack() as stack:
        for host in near, far:
            _run("ip", "netns", "add", host.name)
            stack.callback(_run, "ip", "netns", "delete", host.name)
        _run(*f"ip -n {near.name} link add wire type veth peer name wire netns {far.name}".split())
        for number, host in enumerate((near, far), 1):
            for setting in (
                f"address add 192.0.2.{number}/24 dev wire",
                "link set lo up",
                "link set wire up",
                "route add 224.0.0.0/4 dev wire",
            ):
                _run("ip", "-n", host.name, *setting.split())
        yield near, far


def _run(*command: str) -> None:
    done = subprocess.run(command, capture_output=True, text=True, timeout=30)
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed: {done.stderr.strip()}")
