"""What anyone can reach: labels, Digital Links and the shopper's pages."""
