"""How the readers' time grows with the length of texts that are made to slow them down."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from report import heading, row

from pose_bridge.conversion import PoseBridgeError, parse_text
from pose_bridge.conversion.programs import read_program
from pose_bridge.conversion.saved.any_file import Hints, read_saved

sys.path.extend(
    str(Path(__file__).resolve().parents[1] / "test" / folder)
    for folder in ("helpers", "conversion", "conversion/saved")
)
import test_one_way_in
import test_pasted
import test_programs

FACTOR = 4
TOO_QUICK = 0.002  # Seconds, below which a ratio is mostly noise.
READERS = {
    "pasted poses": (test_pasted.long_runs, 60_000, lambda text: parse_text(text, "ros")),
    "programs": (test_programs.long_runs, 160_000, read_program),
    "saved poses": (
        test_one_way_in.long_runs,
        200_000,
        lambda text: read_saved(text.splitlines(True), Hints()),
    ),
}


def _seconds(read: Callable[[str], object], text: str) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        with suppress(PoseBridgeError):
            read(text)
        times.append(time.process_time() - start)
    return min(times)


def growth() -> None:
    heading("Reader", "Texts", "Characters", "Slowest, ms", "Most times as long as a quarter")
    worst = 0.0
    for name, (texts, length, read) in READERS.items():
        pairs = zip(texts(length // FACTOR), texts(length), strict=True)
        times = [(_seconds(read, short), _seconds(read, long)) for short, long in pairs]
        ratio = max(long / short for short, long in times if long > TOO_QUICK)
        row(name, len(times), length, f"{max(long for _, long in times) * 1e3:.0f}", f"{ratio:.1f}")
        worst = max(worst, ratio)
    if worst > 2.5 * FACTOR:
        sys.exit(f"a reader's time is not linear: {FACTOR} is, and {FACTOR**2} is quadratic")
