"""A seeded simulation of honest goods and counterfeiters, played through the real scan path."""
