"""Notices point out what a post allows, but its poster could easily overlook."""
