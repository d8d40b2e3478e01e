"""An investor's statement shows their value, deals and fees over some days."""
