from resolver.admin import units

__all__ = ["units"]
