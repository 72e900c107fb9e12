from products.admin import products, records

__all__ = ["products", "records"]
