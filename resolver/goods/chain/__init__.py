"""Stores the supply chain's facts, what each write has touched, and which containers concern a unit."""
