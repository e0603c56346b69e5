"""What the results of all the programs share: the path of a search, and tables for notebooks."""
