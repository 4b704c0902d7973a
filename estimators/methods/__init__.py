"""One module per method or family of methods; each lists its entries in `METHODS`."""
