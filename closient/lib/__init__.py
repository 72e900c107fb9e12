"""What every app builds on. Nothing here knows of products, scans or organizations."""
