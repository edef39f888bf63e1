"""Networks as plain data, with their rules as one shared gate circuit."""
