"""The registry of algorithms, operators and terms, and the settings that choose among them."""
