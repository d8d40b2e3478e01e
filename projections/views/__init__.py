"""Views turn the days of a replay into what people ask for. They change no figure."""
