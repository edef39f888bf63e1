"""The public Network and load: the only package that knows both the rules and the adapters."""
