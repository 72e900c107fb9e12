"""Which packs a recall means: its lots as people write them, and the packs that match."""
