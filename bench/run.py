"""Run the benchmarks named on the command line, or the usual ones. Prints Markdown tables."""

import importlib
import sys

BENCHMARKS = {
    "node": ("node_speed", "compare"),
    "rates": ("node_speed", "highest_rates"),
    "stall": ("node_speed", "stall"),
    "hosts": ("hosts", "faults"),
    "simulate": ("simulate", "run"),
    "mutate": ("mutate", "run"),
    "load": ("large_cells", "run"),
    "flood": ("flood", "run"),
    "tf": ("tf_and_targets", "follow_tf"),
    "detections": ("tf_and_targets", "detections"),
    "reach": ("tf_and_targets", "reach"),
    "convert": ("convert_speed", "arrays"),
    "tables": ("table_speed", "tables"),
    "readers": ("reader_growth", "growth"),
    "replay": ("replay_speed", "replay"),
    "ik": ("ik_speed", "compare"),
    "solutions": ("all_solutions", "compare"),
    "calibrate": ("hand_eye_accuracy", "compare"),
    "coverage": ("hand_eye_coverage", "coverage"),
    "pictures": ("picture_accuracy", "compare"),
    "picture-coverage": ("picture_coverage", "coverage"),
    "soak": ("node_speed", "soak"),
}

if __name__ == "__main__":
    names = sys.argv[1:] or ["node", "rates", "stall", "convert"]
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"unknown benchmark {', '.join(unknown)}; known: {', '.join(BENCHMARKS)}")
    for name in names:
        module, function = BENCHMARKS[name]
        print(f"\n## {name}\n", flush=True)
        getattr(importlib.import_module(module), function)()
