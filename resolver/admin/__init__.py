from resolver.admin import cases, units, webhooks

__all__ = ["cases", "units", "webhooks"]
