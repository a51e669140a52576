"""`GET /query` against `GET /health`, on a service of our own on loopback."""

import random
import re
import selectors
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import urlencode

import railrisk
from benchmarks.harness import RAILRISK, Line

CLIENTS, REQUESTS, ROUNDS = 32, 20_000, 10
_LENGTH = re.compile(rb"content-length: (\d+)")


def load(port: int, paths: Sequence[str]) -> tuple[float, int]:
    """Seconds and failures. Plain sockets, so that the clients are not what is measured."""
    waiting = [f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode() for path in paths]
    selector, failures = selectors.DefaultSelector(), 0
    start = time.perf_counter()
    for _ in range(CLIENTS):
        client = socket.create_connection(("127.0.0.1", port))
        client.sendall(waiting.pop())
        selector.register(client, selectors.EVENT_READ, bytearray())
    while selector.get_map():
        for key, _ in selector.select():
            client, received = key.fileobj, key.data
            if not (chunk := client.recv(65536)):
                raise RuntimeError("the service closed a connection")
            received += chunk
            head, ended, body = received.partition(b"\r\n\r\n")
            if not ended or len(body) < int(_LENGTH.search(head)[1]):
                continue
            failures += not (head.startswith(b"HTTP/1.1 200") and b'"model"' in body)
            received.clear()
            if waiting:
                client.sendall(waiting.pop())
            else:
                selector.unregister(client)
                client.close()
    return time.perf_counter() - start, failures


def random_queries(source, given: float) -> list[str]:
    """Each input has a random state with the chance `given`, and is otherwise at its prior."""
    draw = random.Random(1)
    points = (
        {"substance": draw.choice(source.substances)}
        | {name: draw.choice(s) for name, s in source.inputs.items() if draw.random() < given}
        for _ in range(REQUESTS)
    )
    return [f"/query?{urlencode(point)}" for point in points]


def measure(scratch: Path) -> Iterator[Line]:
    database = railrisk.build(scratch / "db")
    kinds = {
        "health": ["/health"] * REQUESTS,
        "all 14 inputs": random_queries(database, 1),
        "half the inputs at their prior": random_queries(database, 0.5),
    }
    seconds, failures = dict.fromkeys(kinds, 0.0), 0
    command = [*RAILRISK, "serve", "--db", database.path, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as service:
        try:
            port = int(re.search(r":(\d+)/", service.stderr.readline())[1])
            load(port, kinds["health"][:1000])
            for part in range(ROUNDS):
                for kind, paths in kinds.items():
                    taken, failed = load(port, paths[part::ROUNDS])
                    seconds[kind], failures = seconds[kind] + taken, failures + failed
        finally:
            service.terminate()
    health = seconds.pop("health")
    peer = f"`GET /health`: {REQUESTS / health:,.0f} a second"
    for kind, taken in seconds.items():
        ours, ratio = f"{REQUESTS / taken:,.0f} a second", health / taken
        yield Line(f"`GET /query`, {kind}", ours, peer, f"{ratio:.2f} ×", "≥ 0.5 ×", ratio >= 0.5)
    work = f"Failures in {REQUESTS * len(kinds):,} requests from {CLIENTS} clients"
    yield Line(work, "", "", str(failures), "0", failures == 0)
