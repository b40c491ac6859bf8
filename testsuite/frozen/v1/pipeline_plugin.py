"""All that a pass written in Python needs: `serve`, `walk` and `rewrite`.

A program is nested lists and dicts. A dict with a "form" is a node, and its other keys are its
"span" and its fields. This file needs Python 3.10, and nothing beyond the standard library.
"""

import json
import re
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

Node = dict[str, Any]

_VERSION = 1
_NUMBERED = re.compile(r'\.(\d{1,9})"')


class Refusal(Exception):
    """Raise it to report a fault in the user's program, at `node`."""

    def __init__(self, message: str, node: Node | None = None) -> None:
        super().__init__(message)
        self.node = node


class Context:
    """What a pass can use besides its program."""

    def __init__(self, request: Node, text: str) -> None:
        self.language: str = request["language"]
        self.options: dict[str, Any] = request["options"]
        self._warnings: list[Node] = []
        self._last_number = max(map(int, _NUMBERED.findall(text)), default=0)

    def fresh(self, text: str) -> str:
        """A name that the program does not hold: `text`, a dot and a number."""
        self._last_number += 1
        return f"{text}.{self._last_number}"

    def warn(self, message: str, node: Node | None = None) -> None:
        """Reports something suspect, at `node`."""
        self._warnings.append(_message(message, node))


def walk(tree: Any, form: str | None = None) -> Iterator[Node]:
    """Every node in `tree`, or those of one form, parents before their children."""
    pending = [tree]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending.extend(reversed(item))
        elif isinstance(item, dict) and "form" in item:
            if form in (None, item["form"]):
                yield item
            pending.extend(reversed(item.values()))


def rewrite(tree: Any, change: Callable[[Node], Node | None]) -> None:
    """Replaces each node in `tree` by `change(node)` unless that is None, children first.

    A replacement with no span takes that of the node that it replaces.
    """
    for node in reversed(list(walk(tree))):
        old = dict(node)
        new = change(old)
        node.clear()
        node.update(old if new is None else new)
        if "span" in old:
            node.setdefault("span", old["span"])


def float_value(term: Node) -> float:
    """The number that a float literal stands for."""
    return float(term["float"])


def float_term(value: float) -> Node:
    """A float literal."""
    return {"float": repr(value)}


def bytes_value(term: Node) -> bytes:
    """The bytes that a string literal stands for."""
    return str(term["bytes"]).encode("latin-1")


def bytes_term(value: bytes) -> Node:
    """A string literal."""
    return {"bytes": value.decode("latin-1")}


def serve(run: Callable[[Context, Node], Node | None]) -> None:
    """The whole plugin. `run` changes the program in place, or returns a new one.

    What it prints goes to standard error, as standard output carries the program.
    """
    reply_stream, sys.stdout = sys.stdout, sys.stderr
    # A long chain of bindings is a deep tree.
    sys.setrecursionlimit(1_000_000)
    threading.stack_size(512 << 20)
    with ThreadPoolExecutor(1) as deep_stack:
        reply = deep_stack.submit(_answer, run, sys.stdin.buffer.read().decode()).result()
    reply_stream.write(reply)
    reply_stream.flush()


def _answer(run: Callable[[Context, Node], Node | None], text: str) -> str:
    request = json.loads(text)
    if request["version"] != _VERSION:
        sys.exit(f"this plugin speaks version {_VERSION}, not {request['version']}")
    cx = Context(request, text)
    reply: Node = {"version": _VERSION, "warnings": cx._warnings}
    try:
        reply["program"] = run(cx, request["program"]) or request["program"]
    except Refusal as refusal:
        reply["error"] = _message(str(refusal), refusal.node)
    return json.dumps(reply)


def _message(text: str, node: Node | None) -> Node:
    return {"message": text, "span": (node or {}).get("span", [0, 0])}
