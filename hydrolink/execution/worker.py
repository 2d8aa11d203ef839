"""A worker process: runs the calls that arrive on standard input, until that is closed.

Its working directory is its own scratch folder, where the engines write temporary files.
"""

from __future__ import annotations

import gc
import importlib
import os
import pickle
import queue
import shutil
import sys
import threading
import traceback
from pathlib import Path
from typing import IO, Any, NamedTuple

from hydrolink.core.errors import HydrolinkError
from hydrolink.core.offloading import return_free_memory
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text

LARGE_BYTES = 8_000_000
"""A worker that sends a larger result is stopped, to free its memory."""

_inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
_replies: list[IO[bytes]] = []


class Question(NamedTuple):
    """A request from a running call to the parent process."""

    content: Any


def ask(content: Any) -> Any:
    """In a worker: the parent's answer to a question."""
    send(_replies[0], pickle.dumps(Question(content), pickle.HIGHEST_PROTOCOL))
    return pickle.loads(_inbox.get())


def send(stream: IO[bytes], message: bytes) -> None:
    """Write the length of a message, then the message."""
    stream.write(len(message).to_bytes(8, "big"))
    stream.write(message)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes | None:
    """The next message, or None if the other process has ended."""
    size = int.from_bytes(stream.read(8), "big")
    message = stream.read(size)
    return message if size and len(message) == size else None


def make_room() -> None:
    """Give back the memory that is no longer in use: the other process may need it."""
    gc.collect()
    return_free_memory()


def _listen(requests: IO[bytes]) -> None:
    """Queue the requests. When the parent ends, even if killed, delete the folder and exit."""
    scratch = Path.cwd()
    while (message := receive(requests)) is not None:
        _inbox.put(message)
        del message
    os.chdir(scratch.parent)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


def _answer() -> Any:
    try:
        function, args = pickle.loads(_inbox.get())
        return function(*args)
    except HydrolinkError as error:
        return error
    except Exception as error:
        cause = traceback.format_exception_only(error)[-1].strip()
        return Failure(Text("the run stopped on an error: {cause}", cause=cause))


def serve(scratch: str) -> None:
    """Answer requests for ever. What the engines print goes to standard error."""
    os.chdir(scratch)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    _replies.append(replies)
    listener = threading.Thread(target=_listen, args=(requests,))
    listener.start()
    try:
        importlib.import_module("numpy")  # Every task needs it: load it while waiting for one.
        while True:
            reply = pickle.dumps(_answer(), pickle.HIGHEST_PROTOCOL)
            if len(reply) > LARGE_BYTES:
                make_room()
            send(replies, reply)
            del reply
    except BrokenPipeError:
        listener.join()
    finally:
        sys.stderr.flush()
        os._exit(1)
