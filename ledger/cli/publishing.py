"""The commands that make documents."""

from ledger.cli.app import Command

COMMANDS: list[Command] = []
