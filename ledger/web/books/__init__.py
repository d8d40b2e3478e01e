"""These modules hold the books that a server shows, and read figures from them."""
