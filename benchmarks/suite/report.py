"""The Markdown that the benchmark prints."""

import os
import platform
from collections.abc import Sequence
from pathlib import Path

Row = Sequence[str]


def figure(value: float) -> str:
    """Three digits or more, with no exponent."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")


def rate(per_second: float) -> str:
    return f"{figure(per_second / 1e6)} M/s" if per_second >= 1e5 else f"{figure(per_second)} /s"


def size(rows: int) -> str:
    """30,000,000 as 3×10^7."""
    digits = str(rows).rstrip("0")
    power = f"10^{len(str(rows)) - len(digits)}"
    return power if digits == "1" else f"{digits}×{power}"


def verdict(met: bool) -> str:
    return "yes" if met else "**no**"


def table(header: Row, rows: Sequence[Row]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = (header, ["-" * width for width in widths], *rows)
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{next(models, platform.machine())}, {len(os.sched_getaffinity(0))} cores, "
        f"{memory:.0f} GiB, {platform.system()} {platform.release()}"
    )
