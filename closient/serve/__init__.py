"""`closient serve` and `closient worker`: the processes of a running service."""
