"""Networks, with their rules as one shared gate circuit. Imports no other room."""
