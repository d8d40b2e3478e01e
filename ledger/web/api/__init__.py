"""The JSON API has a route for each reading command."""
