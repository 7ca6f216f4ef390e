"""What the peers' scripts share: timing, and the line of JSON that bench reads."""
import json
import re
import statistics
import sys
import time
from pathlib import Path
from typing import Callable, NoReturn, Optional


def skip(missing: ImportError) -> NoReturn:
    print(json.dumps({"skipped": f"{missing.name} is not installed"}))
    sys.exit()


def peak_mb() -> float:
    status = Path("/proc/self/status")
    match = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(match[1]) / 1024 if match else 0


def repeat(work: Callable[[], tuple[float, Optional[float]]]) -> None:
    """Warm up once, then report the median of up to 9 runs, or of those that start within 4 seconds.

    work returns the objective and, if only a part of it is to be timed, that part's seconds.
    """
    work()
    peak = peak_mb()
    times: list[float] = []
    begun = time.perf_counter()
    while len(times) < 9 and time.perf_counter() - begun < 4:
        started = time.perf_counter()
        value, seconds = work()
        times.append(time.perf_counter() - started if seconds is None else seconds)
    print(json.dumps({"seconds": statistics.median_high(times), "peak_mb": peak, "value": float(value)}))


def once(work: Callable[[], tuple[float, float]]) -> None:
    """Report one run of long work, which returns the objective and its seconds."""
    value, seconds = work()
    print(json.dumps({"seconds": seconds, "peak_mb": peak_mb(), "value": float(value)}))
