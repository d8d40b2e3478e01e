"""These modules search, sort and page a listing, and lay it out for a template."""
