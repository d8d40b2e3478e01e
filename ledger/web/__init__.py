"""The browser's front door. All but `serving` need the `web` extra."""
