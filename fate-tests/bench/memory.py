"""A running program's peak memory."""

from pathlib import Path


def peak_so_far(pid):
    """In megabytes, or 0 once it has ended. A child's ru_maxrss would start from this script's own."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return max((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM:")), default=0)
