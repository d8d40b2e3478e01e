"""These modules do what every request needs: access, parameters, rendering and errors."""
