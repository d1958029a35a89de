"""The answers and the ranked cautions, in words. Nothing that reads or fits the data depends on them."""
