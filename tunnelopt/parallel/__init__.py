"""Spreading work over processes and hosts, with results that do not depend on how."""
