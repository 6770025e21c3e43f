"""The keys that say where a source's or a target's messages come from."""

from pose_bridge.cell.field_path import FieldPath
from pose_bridge.cell.model import Feed
from pose_bridge.cell.values import seconds, topic_name, type_name
from pose_bridge.files.document import Entry

FEED_KEYS = ("topic", "type", "fields", "stamp", "latency")


def is_from_tf(entry: Entry, topic_keys: tuple[str, ...]) -> bool:
    if "from" not in entry:
        return False
    entry["from"].choice(("tf",))
    for key in topic_keys:
        if key in entry:
            hint = "; 'output_format' gives the pendant's numbers" * (key == "format")
            entry[key].fail(f"this key is for a topic, and does not go with 'from: tf'{hint}")
    return True


def read_feed(entry: Entry, from_tf: bool) -> Feed:
    return Feed(
        topic="/tf" if from_tf else topic_name(entry["topic"]),
        type=type_name(entry["type"]) if "type" in entry else None,
        fields=_paths(entry["fields"]) if "fields" in entry else (),
        stamp=entry["stamp"].choice(("header", "receive")) if "stamp" in entry else None,
        latency=seconds(entry["latency"], zero=True) if "latency" in entry else 0.0,
    )


def field_path(entry: Entry) -> FieldPath:
    text = entry.text()
    with entry.blame():
        return FieldPath.parse(text)


def _paths(entry: Entry) -> tuple[FieldPath, ...]:
    paths: list[FieldPath] = []
    for item in entry.elements() if isinstance(entry.value, list) and entry.value else [entry]:
        path = field_path(item)
        if path in paths or len(paths) == 64:
            item.fail(
                f"{path.text} is listed twice" if len(paths) < 64 else "the limit is 64 paths"
            )
        paths.append(path)
    return tuple(paths)
