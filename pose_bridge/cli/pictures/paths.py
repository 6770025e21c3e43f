"""A replay: each stream's path, and how still each target stayed."""

from pathlib import Path

from pose_bridge.bags.replay import Replay
from pose_bridge.cli.pictures.canvas import ALERT, MOVING, literal, picture
from pose_bridge.errors import PoseBridgeError

_MOST_ROWS = 12
_AXES = (("x", "#c0392b"), ("y", "#1e8449"), ("z", "#1f5fbf"))


def draw_replay(path: Path, replay: Replay) -> None:
    logs = [(name, log) for name, log in replay.logs.items() if len(log.path)][:_MOST_ROWS]
    if not logs:
        raise PoseBridgeError("no pose came out, so there is nothing to draw")
    with picture(path, (11.0, 3.4 * len(logs))) as figure:
        rows = figure.subplots(len(logs), 2, squeeze=False, gridspec_kw={"width_ratios": [2, 3]})
        for (name, log), (plan, timeline) in zip(logs, rows, strict=True):
            stillness, start = replay.stillness.get(name), log.path[0, 0]
            style = {"linestyle": "", "marker": ".", "markersize": 2} if stillness else {}
            plan.plot(*1000 * log.path[:, 1:3].T, color=ALERT if stillness else MOVING, **style)
            plan.set(title=f"{literal(name)}, from above", xlabel="x, mm", ylabel="y, mm")
            plan.set_aspect("equal", "datalim")
            offsets = stillness.offsets() if stillness else []
            for number, points in enumerate(offsets or [log.path]):
                for column, (letter, colour) in enumerate(_AXES, start=1):
                    seconds, label = points[:, 0] - start, None if number else letter
                    timeline.plot(seconds, 1000 * points[:, column], c=colour, label=label, **style)
            title = "position"
            if stillness and (scatter := stillness.scatter()) is not None:
                title = f"from each object's mean place: {scatter * 1000:.2f} mm on average"
            timeline.set(title=title, xlabel="seconds", ylabel="mm")
            timeline.legend(loc="upper right", ncol=3, markerscale=4)
        figure.tight_layout()
