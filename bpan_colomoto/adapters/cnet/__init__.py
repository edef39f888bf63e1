"""The cnet format of BNS and CANA."""
