"""Read rosbag2's sqlite3 files.

rosbags opens them as immutable, which hides a killed recorder's last messages, and fails on the
definition `unknown`, which rosbag2 writes for a type that it could not find.
"""

import shutil
import sqlite3
from collections.abc import Collection, Iterator
from pathlib import Path

from pose_bridge.bags.storage import Message, RecordedTopic, absolute
from pose_bridge.bridge.time.timebase import FOREVER


class SqliteFile:
    def __init__(self, path: Path, scratch: Path) -> None:
        logs = [
            Path(f"{file}-{end}") for file in (path, path.resolve()) for end in ("wal", "journal")
        ]
        if logs := [log for log in logs if log.is_file() and log.stat().st_size]:
            # sqlite applies such a log by writing to the database, so it gets a copy.
            path = Path(shutil.copyfile(path, scratch / path.name))
            for log in logs:
                shutil.copyfile(log, f"{path}-{log.name.rpartition('-')[2]}")
        self._database = sqlite3.connect(
            path.absolute().as_uri() + "?immutable=1" * (not logs), uri=True
        )
        self._database.text_factory = lambda text: text.decode("utf-8", "replace")
        try:
            self._read_tables()
        except sqlite3.Error:
            self.close()
            raise

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        ids = ",".join(f"{id:d}" for id, topic in self._names.items() if topic in topics)
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({ids})"
        for id, time, raw in self._database.execute(f"{query} ORDER BY timestamp, id"):
            yield self._names[id], time, 0, raw

    def close(self) -> None:
        self._database.close()

    def _read_tables(self) -> None:
        ask, defined = self._database.execute, {}
        if ask("SELECT 1 FROM sqlite_master WHERE name = 'message_definitions'").fetchall():
            rows = ask(
                "SELECT topic_type, encoding, encoded_message_definition FROM message_definitions"
            )
            defined = {type: (encoding, text) for type, encoding, text in rows}
        counts = dict(ask("SELECT topic_id, count(*) FROM messages GROUP BY topic_id"))
        topics = ask("SELECT id, name, type FROM topics").fetchall()
        self._names: dict[int, str] = {id: absolute(name) for id, name, _ in topics}
        self.topics = [
            RecordedTopic(self._names[id], type, *defined.get(type, ("", "")), counts.get(id, 0))
            for id, _, type in topics
        ]
        (first,) = ask("SELECT min(timestamp) FROM messages").fetchone()
        self.start: int = FOREVER if first is None else first
