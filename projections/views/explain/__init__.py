"""Explains figures and terms in words."""
