"""Reading SKU lists and demand histories as people really save them."""
