"""From files and events to one checked transaction."""
