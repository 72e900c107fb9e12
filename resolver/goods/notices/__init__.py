"""Regulators' notices of recalls: reading them, keeping them, and what retailers do about them."""
