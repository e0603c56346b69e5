def line_of(table, row):
    """The line of the file, from 1, that messages give for a row."""
    return int(table.locate(row).split()[-1])
