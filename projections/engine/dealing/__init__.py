"""These parts of dealing hold whoever bears the fees: the queue, charges, parcels and cash."""
