"""Backups that need no PostgreSQL client tools and no superuser, and restore into any later release."""
