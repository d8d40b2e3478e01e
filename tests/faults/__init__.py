"""Faults on purpose: strace fails each call that changes the disk, or kills the process at it."""
