"""The command that starts the viewer."""

from ledger.cli.app import Command

COMMANDS: list[Command] = []
