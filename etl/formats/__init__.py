"""One module for each recording format. `catalog` has the table of them."""
