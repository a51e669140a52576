"""Timing calls and whole processes, and the line that reports a figure against its target."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import psutil

RAILRISK = (sys.executable, "-m", "railrisk")


def seconds_text(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 0.1 else (1e3, "ms") if seconds >= 1e-4 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


@dataclass(frozen=True)
class Line:
    work: str
    ours: str
    peer: str
    figure: str
    target: str
    met: bool

    def __str__(self) -> str:
        verdict = "met" if self.met else "MISSED"
        cells = (self.work, self.ours, self.peer, self.figure, self.target, verdict)
        return f"| {' | '.join(cells)} |"


def at_most(work: str, ours: float, peer: str, theirs: float, limit: float) -> Line:
    """Our time is at most `limit` times the peer's."""
    ratio = ours / theirs
    peer = f"{peer}: {seconds_text(theirs)}"
    return Line(work, seconds_text(ours), peer, f"{ratio:.2f} ×", f"≤ {limit:g} ×", ratio <= limit)


def faster(work: str, ours: float, peer: str, theirs: float, least: float) -> Line:
    """We are at least `least` times faster than the peer."""
    ratio = theirs / ours
    peer = f"{peer}: {seconds_text(theirs)}"
    figure = f"{ratio:.{1 if ratio < 100 else 0}f} × faster"
    return Line(work, seconds_text(ours), peer, figure, f"≥ {least:g} ×", ratio >= least)


def megabytes(work: str, size: float, limit: float) -> Line:
    return Line(work, "", "", f"{size / 1e6:.0f} MB", f"≤ {limit / 1e6:.0f} MB", size <= limit)


def side_by_side(
    calls: Sequence[Callable[[], object]], rounds: int, repeat: int = 1
) -> list[float]:
    """Each call's median time. They take turns, so that a busy machine slows them alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, taken in zip(calls, times, strict=True):
            start = time.perf_counter()
            for _ in range(repeat):
                call()
            taken.append((time.perf_counter() - start) / repeat)
    return [statistics.median(taken) for taken in times]


def run_quietly(*command: object) -> None:
    subprocess.run([*map(str, command)], check=True, capture_output=True)


def run_process(*command: object) -> tuple[float, int]:
    """Seconds from start to exit, and the peak resident bytes, sampled every 20 ms."""
    with tempfile.TemporaryFile() as log:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([*map(str, command)], stdout=log, stderr=log)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            raise RuntimeError(log.read().decode())
    return seconds, peak
