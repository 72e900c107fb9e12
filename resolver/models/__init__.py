from resolver.models.units import Scan, Unit

__all__ = ["Scan", "Unit"]
