"""What is declared about goods: the serial registry, recalls and containers."""
