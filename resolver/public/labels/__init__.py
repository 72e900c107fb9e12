"""Codes to print: one label as an image, or a lot as a PDF."""
