"""What is packed in what, at any time."""
