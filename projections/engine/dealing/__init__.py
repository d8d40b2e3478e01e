"""What every kind of fund shares in dealing: the queue, charges, parcels and cash."""
