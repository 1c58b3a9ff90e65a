"""The processor time of commands."""

import resource

from harness import run


def seconds_so_far():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds(command, **options):
    before = seconds_so_far()
    run(*command, **options)
    return seconds_so_far() - before


def least_seconds(rounds, *commands, **options):
    """Each command's best time. They take turns, so that all meet the same load."""
    times = [[seconds(command, **options) for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*times)]
