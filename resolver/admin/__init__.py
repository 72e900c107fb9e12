from resolver.admin import cases, recalls, registries, shops, units, webhooks

__all__ = ["cases", "recalls", "registries", "shops", "units", "webhooks"]
